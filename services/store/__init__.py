"""Saved quotes."""
