"""Step 4: which of the rows, columns and sheets of a source the user means."""
