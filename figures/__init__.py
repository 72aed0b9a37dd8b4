"""A page of traces or a result as a publication figure."""
