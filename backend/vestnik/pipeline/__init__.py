"""One module for each stage: load, call science, save."""
