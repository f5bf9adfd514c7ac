"""A client for SeedLink 3.1, as the SeisComP manual specifies it."""
