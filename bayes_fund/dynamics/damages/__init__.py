"""The bodies of evidence on damages, a file or folder each."""
