"""The analyst's work. It never imports the desk."""
