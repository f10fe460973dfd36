"""Flags of the commands for saved quotes and their approval."""

from pathlib import Path

from ui.cli.flags.arguments import Commands, command, percent


def add_commands(commands: Commands) -> None:
    add = command(commands, "quotes", "List saved quotes, after doing what the options ask.", "quotes:run").add_argument
    add("--search", default="", metavar="TEXT", help="words from the name, reference, product, officer or amount")
    add(
        "--status",
        help="draft, offered, accepted, not_taken_up, declined, expired or superseded; "
        "or waiting (for approval), or expiring (this week)",
    )
    add("--history", metavar="ID", help="show what has happened in that quote's deal")
    add("--mark", nargs=2, metavar=("ID", "STATUS"), help="record what became of a quote")
    add("--competitor-rate", type=percent, metavar="RATE", help="with --mark: what another bank offered")
    add("--approve", nargs=2, metavar=("ID", "NAME"), help="record who approved an exception")
    add("--why", default="", metavar="TEXT", help="with --approve or --mark: the reason")
    add("--code", default="", help="with --approve: the approver's signed code, where the policy lists approvers")
    add("--request", nargs=2, metavar=("ID", "FILE"), help="write the file that asks an approver for a code")
    add("--pdf", nargs=2, metavar=("ID", "FILE"), help="reprint the customer's sheet")
    add("--proposal", nargs=2, metavar=("ID", "FILE"), help="print all the deal's loans, and save them as offered")
    add("--outcomes", type=Path, metavar="FILE", help="export each loan's outcome, for `fit takeup`")
    add("--exceptions", type=Path, metavar="FILE", help="export the exceptions report")
    add("--backup", type=Path, metavar="FILE", help="write a copy of all saved quotes")
    add("--restore", type=Path, metavar="FILE", help="add a backup's quotes; nothing is removed")
    add("--erase-due", action="store_true", help="erase the deals that are past the policy's retention")

    purpose = "For an approver: read a request and sign it, or with no request show this computer's public key."
    add = command(commands, "approve", purpose, "approve:run").add_argument
    add("request", type=Path, nargs="?", metavar="REQUEST", help="the officer's file")
    add("--pdf", type=Path, metavar="FILE", help="write its internal sheet")
    add("--sign", action="store_true", help="approve it, and print the code to send back")
    add("--why", default="", metavar="TEXT", help="with --sign: your reason")
