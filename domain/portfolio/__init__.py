"""Losses of many loans together."""
