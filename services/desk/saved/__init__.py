"""Saved quotes, and the one being typed."""
