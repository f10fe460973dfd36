"""Flags of the command for saved quotes."""

from pathlib import Path

from ui.cli.flags.arguments import Commands, command


def add_commands(commands: Commands) -> None:
    add = command(commands, "quotes", "List saved quotes, after doing what the options ask.", "quotes:run").add_argument
    add("--search", default="", metavar="TEXT")
    add("--status", help="draft, offered, accepted, not_taken_up, declined or expired")
    add("--mark", nargs=2, metavar=("ID", "STATUS"))
    add("--pdf", nargs=2, metavar=("ID", "FILE"), help="reprint the customer's sheet")
    add("--outcomes", type=Path, metavar="FILE", help="export offers and outcomes, for `fit takeup`")
    add("--exceptions", type=Path, metavar="FILE", help="export the exceptions report")
    add("--backup", type=Path, metavar="FILE")
    add("--restore", type=Path, metavar="FILE", help="add a backup's quotes; nothing is removed")
