"""Arrays in, numbers out: no database, files, HTTP or settings."""
