"""Rate cards, and which applications to grant."""
