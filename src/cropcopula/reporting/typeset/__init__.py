"""A small document model, and its LaTeX and Word. The paper and the exported tables use it."""
