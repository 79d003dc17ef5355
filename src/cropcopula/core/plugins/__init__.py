"""A researcher's own models: their interface, loading them, and what is kept of them."""
