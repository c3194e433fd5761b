"""Users' files: a reader for each format, and writers for other tools'."""
