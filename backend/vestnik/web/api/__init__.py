"""The JSON API under /api/v1. `export` shares its items, and so needs no server."""
