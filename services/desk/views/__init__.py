"""A quote as words, charts, sheets and JSON."""
