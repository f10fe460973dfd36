"""From an officer's request to one immutable quote of figures."""
