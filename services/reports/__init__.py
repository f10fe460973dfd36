"""Findings, plots and sheets: results in a form that any view can show."""
