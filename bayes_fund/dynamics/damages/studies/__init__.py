"""Sectors from recent studies that give each country a figure, a file each."""
