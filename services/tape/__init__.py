"""Loan tapes: many loans in a table."""
