"""The fit of growth and of carbon intensity to the record since 1960."""
