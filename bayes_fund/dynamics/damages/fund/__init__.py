"""FUND's impact sectors, a file each, and the step that takes them from regions to countries."""
