"""Amplitudes, and the magnitude scales that use them."""
