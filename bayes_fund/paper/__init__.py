"""All that serves only the comparison with Hwang and Tol."""
