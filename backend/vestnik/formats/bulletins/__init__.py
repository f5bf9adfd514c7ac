"""Readers and writers of bulletins."""
