"""People, output and emissions."""
