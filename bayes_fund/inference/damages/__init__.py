"""The fits of the aggregate damage functions."""
