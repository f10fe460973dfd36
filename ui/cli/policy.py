"""Subcommands for the policy."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from domain.errors import InputError
from services.language.numbers import PLAIN
from services.tables.report import facts
from ui.cli.arguments import Commands, Options, command, policy_of
from ui.cli.output import show

if TYPE_CHECKING:
    from services.policy.model import Policy
    from services.policy.signing import Published


def add_commands(commands: Commands) -> None:
    actions = commands.add_parser("policy", help="Show, check, publish or install a policy.").add_subparsers(
        title="actions", metavar="ACTION", required=True
    )
    command(actions, "show", "The policy in force.", _show).add_argument(
        "--out", type=Path, metavar="DRAFT", help="write it as a draft"
    )
    command(actions, "check", "Check a file, and list what installing it would change.", _check).add_argument(
        "file", type=Path
    )
    command(actions, "install", "Put a published policy in force.", _install).add_argument("file", type=Path)
    command(actions, "restore", "Go back to the policy before this one.", _restore)
    command(actions, "trust", "For an administrator: take policies from a new signer.", _trust).add_argument(
        "fingerprint"
    )
    parser = command(actions, "publish", "Sign a draft. The key is made on first use.", _publish)
    parser.add_argument("file", type=Path, metavar="DRAFT")
    parser.add_argument("--publisher", required=True)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE")


def _tell(
    options: Options,
    policy: "Policy",
    published: "Published | None",
    said: str = "",
    before: "Policy | None" = None,
    warnings: tuple[str, ...] = (),
) -> None:
    from services.desk.views.policy_changes import changes, description
    from services.pricing.product_limits import lapse

    moved = changes(before or policy, policy, PLAIN)
    result = {
        "name": policy.name,
        "fingerprint": policy.fingerprint,
        "is_sample": policy.is_sample,
        "valid_from": policy.valid_from,
        "valid_until": policy.valid_until,
        "products": [product.name for product in policy.products],
        "publisher": published and published.publisher,
        "published": published and published.day,
        "signer": published and published.signer,
        "changes": [dict(zip(("setting", "before", "after"), row, strict=True)) for row in moved.shown_rows(PLAIN)],
        "warnings": [*warnings, *filter(None, [lapse(policy, date.today())])],
    }
    show(
        options.json,
        result,
        said,
        facts("Policy", description(policy, published, date.today())),
        moved if len(moved) else "",
    )


def _in_force() -> "Policy | None":
    """None if it is damaged, which must not stand in the way of replacing it."""
    from services.policy.installed import current_policy

    try:
        return current_policy()
    except InputError:
        return None


def _read(path: Path) -> "tuple[Policy, Published | None]":
    from services.policy.file import is_signed, read_policy
    from services.policy.signing import read_published

    published = read_published(path) if is_signed(path) else None
    return published.policy if published else read_policy(path), published


def _distrust(published: "Published | None") -> tuple[str, ...]:
    from services.policy.installed import is_trusted

    return (
        ("It is signed by a key that this computer does not trust.",) if published and not is_trusted(published) else ()
    )


def _show(options: Options) -> None:
    from services.policy.file import write_policy
    from services.policy.installed import installed

    policy, published = _read(options.policy) if options.policy else (policy_of(options), installed())
    if options.out:
        write_policy(policy, options.out)
    warnings = _distrust(published) if options.policy else ()
    _tell(options, policy, published, " ".join(warnings), warnings=warnings)


def _check(options: Options) -> None:
    policy, published = _read(options.file)
    if warnings := _distrust(published):
        said = "Valid and signed, but by a key that this computer does not trust."
    else:
        said = "Valid and signed." if published else "A valid draft. It must be published before it can be installed."
    _tell(options, policy, published, said, policy_of(options) if options.policy else _in_force(), warnings)


def _install(options: Options) -> None:
    from services.policy.installed import install
    from services.policy.signing import read_published

    published, before = read_published(options.file), _in_force()
    install(published)
    _tell(options, published.policy, published, "Installed.", before)


def _restore(options: Options) -> None:
    from services.policy.installed import restore_previous

    before, published = _in_force(), restore_previous()
    _tell(options, published.policy, published, "Restored.", before)


def _trust(options: Options) -> None:
    from services.policy.installed import trust

    trust(options.fingerprint)
    show(options.json, {"trusted": options.fingerprint}, "From now on, only that signer's policies are installed.")


def _publish(options: Options) -> None:
    from services.policy.file import read_policy
    from services.policy.signing import key_path, publish

    published = publish(read_policy(options.file), options.publisher, options.out, date.today())
    _tell(options, published.policy, published, f"Wrote {options.out}. Keep a safe copy of the key, {key_path()}.")
