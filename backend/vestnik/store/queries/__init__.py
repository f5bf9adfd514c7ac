"""Searches that the API, the pages, `export` and the FDSN services share, a module for each subject.

Each has a filter, which checks what a user typed, and a function that turns it into a `Listing`.
"""
