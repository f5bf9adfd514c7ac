"""The portal's HTML pages."""

from fastapi import FastAPI


def install(app: FastAPI) -> None:
    """Add the pages, their static files and their error pages to the app."""
