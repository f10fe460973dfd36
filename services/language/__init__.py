"""Numbers and words as people write them."""
