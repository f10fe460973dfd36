"""Flags of the command that writes synthetic files."""

from pathlib import Path

from ui.cli.flags.arguments import Commands, command


def add_commands(commands: Commands) -> None:
    parser = command(commands, "sample", "Write a synthetic file of a kind that RateDesk reads.", "sample:run")
    parser.add_argument("kind", help="such as loan-book, borrower-history or past-offers")
    parser.add_argument("out", type=Path, help=".csv or .xlsx")
