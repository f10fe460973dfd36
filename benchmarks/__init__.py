"""Speed, as a ratio to a peer or a baseline in the same run. `python -m benchmarks [NAME ...]` runs them."""
