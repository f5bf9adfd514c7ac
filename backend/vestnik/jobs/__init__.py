"""Deciding what work is due, and getting it done through Celery."""
