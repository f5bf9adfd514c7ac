"""Spectra of ground and air noise, and the models made from them."""
