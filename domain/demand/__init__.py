"""Whether a customer accepts an offer."""
