"""Readers and writers of station metadata."""
