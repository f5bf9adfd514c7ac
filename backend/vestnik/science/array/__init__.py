"""Arrays: geometry, beams, f-k and PMCC."""
