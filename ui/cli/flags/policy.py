"""Flags of the commands for the policy."""

from pathlib import Path

from ui.cli.flags.arguments import Commands, command


def add_commands(commands: Commands) -> None:
    actions = commands.add_parser("policy", help="Show, check, publish or install a policy.").add_subparsers(
        title="actions", metavar="ACTION", required=True
    )
    command(actions, "show", "The policy in force.", "policy:run_show").add_argument(
        "--out", type=Path, metavar="DRAFT", help="write it as a draft"
    )
    command(
        actions, "check", "Check a file, and list what installing it would change.", "policy:run_check"
    ).add_argument("file", type=Path)
    command(actions, "install", "Put a published policy in force.", "policy:run_install").add_argument(
        "file", type=Path
    )
    command(actions, "restore", "Go back to the policy before this one.", "policy:run_restore")
    command(
        actions, "trust", "For an administrator: take policies from a new signer.", "policy:run_trust"
    ).add_argument("fingerprint")
    parser = command(actions, "publish", "Sign a draft. The key is made on first use.", "policy:run_publish")
    parser.add_argument("file", type=Path, metavar="DRAFT")
    parser.add_argument("--publisher", required=True)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE")
