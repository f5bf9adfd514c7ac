"""Finding and timing arrivals."""
