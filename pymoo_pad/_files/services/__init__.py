"""The saved matrix replies of routing services."""
