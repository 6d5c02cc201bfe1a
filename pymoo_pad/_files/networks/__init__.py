"""Lists of legs and networks of roads, in tables and in formats of their own."""
