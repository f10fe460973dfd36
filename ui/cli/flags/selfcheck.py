"""Flags of the command that checks an installed copy."""

from ui.cli.flags.arguments import Commands, command


def add_commands(commands: Commands) -> None:
    command(commands, "selfcheck", "Open the window, visit every page, and close it.", "selfcheck:run")
