"""Files, the log and the version."""
