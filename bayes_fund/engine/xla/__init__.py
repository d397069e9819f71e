"""The general compiler, through JAX: for gradients, FUND's regions, and what the kernel lacks."""
