"""A problem that the package knows nothing of: jobs that are shared out among machines."""
