"""Choosing rates, loans and shares."""
