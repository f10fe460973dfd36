"""What a loan is worth to the bank over its life."""
