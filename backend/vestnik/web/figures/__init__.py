"""Plotly figures as plain dicts. Colours are design tokens, which the browser resolves for its theme."""
