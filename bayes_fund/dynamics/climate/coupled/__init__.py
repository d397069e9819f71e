"""The default climate: carbon uptake that depends on its state, AR6's forcing, and ice."""
