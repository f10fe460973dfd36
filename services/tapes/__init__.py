"""Many loans, or many flows, in a table."""
