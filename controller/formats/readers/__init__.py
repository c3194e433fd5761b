"""A reader for each file format. `detect` chooses among them, and is where a new one is listed."""
