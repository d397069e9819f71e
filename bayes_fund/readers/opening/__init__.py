"""Step 1: from a file, a workbook or a DataFrame to grids of cells."""
