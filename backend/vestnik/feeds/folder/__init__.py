"""A watched folder. Its files are only ever read."""
