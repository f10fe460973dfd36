"""Synthetic data, and the sample policy that is fitted on it. `python -m services.samples` rebuilds the policy."""
