"""How likely a borrower is to default, and when."""
