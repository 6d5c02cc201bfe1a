"""A fleet's table of stops."""
