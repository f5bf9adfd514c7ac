"""Pulling from the FDSN web services of another centre."""
