"""Results on disk: opening them, and writing them whole or not at all."""
