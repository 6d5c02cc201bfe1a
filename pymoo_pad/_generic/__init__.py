"""Problems that bring no compiled search: black boxes, and domains written by users."""
