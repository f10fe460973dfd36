"""The command line: `flags` says what can be typed, `commands` does it, and `parser` joins them."""
