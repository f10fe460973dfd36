"""Bringing a file into the window."""
