"""A module for each command. One joins by holding `register(app)`, and imports what is slow only when run."""
