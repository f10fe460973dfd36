"""The head-office pages."""
