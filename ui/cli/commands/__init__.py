"""The work of each command, a module apiece. `ui.cli.parser` loads only the one that runs."""
