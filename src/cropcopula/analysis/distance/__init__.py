"""Dependence between regions against the distance between them."""
