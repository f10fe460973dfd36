"""The loan officer's work. It never imports the office."""
