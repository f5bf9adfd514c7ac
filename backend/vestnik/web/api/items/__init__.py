"""What the API and `export` say about each kind of thing. A field, once released, stays."""
