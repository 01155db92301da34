"""Comparisons with published results. `make validate` runs them."""
