"""Take-up, and the rates that it leads to."""
