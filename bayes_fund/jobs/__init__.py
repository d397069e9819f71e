"""A file per command: check the input, do the work, store the result."""
