"""The policy: every assumption that head office publishes."""
