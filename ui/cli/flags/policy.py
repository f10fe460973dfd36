"""Flags of the commands for the policy."""

from pathlib import Path

from ui.cli.flags.arguments import Commands, add_outputs, add_table, command


def add_commands(commands: Commands) -> None:
    actions = commands.add_parser("policy", help="Show, check, publish or install a policy.").add_subparsers(
        title="actions", metavar="ACTION", required=True
    )
    add = command(
        actions, "new", "Start a bank's own draft, with nothing of the sample.", "policy_new:run"
    ).add_argument
    add("--name", required=True, help="the bank's")
    add("--currency", metavar="CODE", help="default: EUR")
    add("--scale", type=Path, metavar="FILE", help="columns grade and pd; default: assumed grades A to G")
    add("--rates-as", choices=("percent", "fraction"), help="whether a PD of 2%% is written 2 or 0.02")
    add("--decimal", choices=("point", "comma"), help="where the scale leaves it open")
    add("--out", type=Path, required=True, metavar="DRAFT", help="the file to write")
    command(actions, "show", "The policy in force.", "policy:run_show").add_argument(
        "--out", type=Path, metavar="DRAFT", help="write it as a draft"
    )
    command(
        actions, "check", "Check a file, and list what installing it would change.", "policy:run_check"
    ).add_argument("file", type=Path, help="the policy")
    parser = command(actions, "install", "Put a published policy in force.", "policy:run_install")
    parser.add_argument("file", type=Path, help="the policy")
    parser.add_argument("--trust", action="store_true", help="for an administrator: trust its signer, even a new one")
    parser.add_argument("--step-back", action="store_true", help="allow a version older than the one in force")
    _add_funding(actions)
    command(actions, "passphrase", "Set, change or remove the signing key's passphrase.", "policy:run_passphrase")
    command(actions, "folder", "Look for a newer policy in the shared folder.", "policy:run_folder").add_argument(
        "folder", nargs="?", help='use this one from now on; "" for none'
    )
    command(actions, "restore", "Go back to the policy before this one.", "policy:run_restore")
    command(
        actions, "trust", "For an administrator: take policies from a new signer.", "policy:run_trust"
    ).add_argument("fingerprint", help="the signer's, as head office gives it")
    parser = command(actions, "publish", "Sign a draft. The key is made on first use.", "policy:run_publish")
    parser.add_argument("file", type=Path, metavar="DRAFT", help="the policy to sign")
    parser.add_argument("--publisher", required=True, help="the name that officers see")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="the signed file to write, such as spring.rdpolicy"
    )


def _add_funding(actions: Commands) -> None:
    parser = command(actions, "funding", "Put a new funding curve into a draft.", "funding:run")
    add_table(parser, "CURVE", "years, rate and optionally liquidity_premium; or dates down and tenors across")
    parser.add_argument("--rates", choices=("zero", "par"), help="what they are; default: zero")
    parser.add_argument("--coupons", type=int, choices=(1, 2, 4, 12), help="a year, of par rates; default: 2")
    parser.add_argument("--curve", metavar="NAME", help="which, if the file has several")
    parser.add_argument("--out", dest="draft", type=Path, metavar="DRAFT", help="write the curve into this draft")
    add_outputs(parser)
