"""The window, printing and the command line. No arithmetic on money or risk."""
