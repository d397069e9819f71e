"""From stored trees to tables."""
