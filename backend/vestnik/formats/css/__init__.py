"""Readers of CSS 3.0 flat-file databases."""
