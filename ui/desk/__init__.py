"""The officer's pages: Quote and Saved quotes."""
