"""The book: its losses, its capital, and what may be added to it."""
