"""Jobs forked from one process that has done their imports, which are most of a small job."""
