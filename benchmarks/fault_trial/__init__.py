"""Seeded faults on a simulated network, and how many of them the diagnosis names."""
