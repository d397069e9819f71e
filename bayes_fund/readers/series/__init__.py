"""Step 5, for population and GDP: one checked value for each country and year."""
