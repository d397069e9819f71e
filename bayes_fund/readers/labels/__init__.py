"""Step 2: what the headers, titles and other texts of a table say of its numbers."""
