"""Users' files, from bytes to labelled tables."""
