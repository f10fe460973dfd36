"""Reviewing the loans already made."""
