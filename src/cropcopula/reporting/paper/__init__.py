"""A study as the methods, tables and figures of a paper."""
