"""`policy`: shows, checks, publishes and installs policies."""

import os
import sys
from datetime import date
from getpass import getpass
from pathlib import Path

from domain.errors import InputError
from services.desk.views.policy_changes import changes, description, rate_grid, rate_moves
from services.desk.views.policy_check import publishing_warnings
from services.language.numbers import PLAIN
from services.policy.file import is_signed, read_policy, write_policy
from services.policy.installed import current_policy, install, installed, is_trusted, restore_previous, trust
from services.policy.model import Policy
from services.policy.shared_folder import newer_policy, point_at, shared_folder
from services.policy.signing import Published, has_passphrase, key_path, read_published, set_passphrase
from services.policy.versions import baseline, publish_next
from services.pricing.product_limits import lapse
from services.tables.report import facts
from ui.cli.options import Options
from ui.cli.output import show


def _tell(
    options: Options,
    policy: Policy,
    published: Published | None,
    said: str = "",
    before: Policy | None = None,
    warnings: tuple[str, ...] = (),
    **more: object,
) -> None:
    moved = changes(before or policy, policy, PLAIN)
    result = {
        "name": policy.name,
        "fingerprint": policy.fingerprint,
        "version": policy.version,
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
        result | more,
        said,
        facts("Policy", description(policy, published, date.today())),
        moved if len(moved) else "",
    )


def _in_force() -> Policy | None:
    """None if it is damaged, which must not stand in the way of replacing it."""

    try:
        return current_policy()
    except InputError:
        return None


def _read(path: Path) -> tuple[Policy, Published | None]:
    published = read_published(path) if is_signed(path) else None
    return published.policy if published else read_policy(path), published


def _distrust(published: Published | None) -> tuple[str, ...]:
    return (
        ("It is signed by a key that this computer does not trust.",) if published and not is_trusted(published) else ()
    )


def run_show(options: Options) -> None:
    policy, published = _read(options.policy) if options.policy else (current_policy(options.policy), installed())
    if options.out:
        write_policy(policy, options.out)
    warnings = _distrust(published) if options.policy else ()
    _tell(options, policy, published, " ".join(warnings), warnings=warnings)


def run_check(options: Options) -> None:
    policy, published = _read(options.file)
    if warnings := _distrust(published):
        said = "Valid and signed, but by a key that this computer does not trust."
    else:
        said = "Valid and signed." if published else "A valid draft. It must be published before it can be installed."
    found = publishing_warnings(policy, date.today(), PLAIN)
    before = current_policy(options.policy) if options.policy else baseline(policy)
    moves = rate_moves(before, policy, date.today()) if before and before != policy else ()
    rates = [
        {
            name: None if name in ("before", "after") and isinstance(value, str) else value
            for name, value in move._asdict().items()
        }
        | {"change": move.change}
        for move in moves
    ]
    _tell(options, policy, published, "\n".join([said, *found]), before, (*warnings, *found), rates=rates)
    if before and rates and not options.json:
        show(False, {}, " ", rate_grid(before, policy, date.today(), PLAIN))


def run_install(options: Options) -> None:
    published, before = read_published(options.file), _in_force()
    install(published, step_back=options.step_back, trusting=options.trust)
    _tell(options, published.policy, published, "Installed.", before)


def run_restore(options: Options) -> None:
    before, published = _in_force(), restore_previous()
    _tell(options, published.policy, published, "Restored.", before)


def run_trust(options: Options) -> None:
    trust(options.fingerprint)
    show(options.json, {"trusted": options.fingerprint}, "From now on, only that signer's policies are installed.")


def _secret(variable: str, prompt: str) -> str:
    if variable in os.environ:
        return os.environ[variable]
    if not sys.stdin.isatty():
        raise InputError(f"A passphrase is needed. Run this in a terminal, or set {variable}.")
    return getpass(prompt)


def _passphrase() -> str:
    return _secret("RATEDESK_PASSPHRASE", "The signing key's passphrase: ") if has_passphrase() else ""


def run_passphrase(options: Options) -> None:
    old, new = _passphrase(), _secret("RATEDESK_NEW_PASSPHRASE", "New passphrase, or nothing for none: ")
    said = set_passphrase(old, new, new and _secret("RATEDESK_NEW_PASSPHRASE", "Again: "))
    show(options.json, {"has_passphrase": bool(new)}, said)


def run_folder(options: Options) -> None:
    if options.folder is not None:
        point_at(options.folder)
    folder = shared_folder()
    version = found.policy.version if folder and (found := newer_policy(folder)) else None
    said = f"{folder} has {f'version {version}' if version else 'nothing newer'}." if folder else "No folder is set."
    show(options.json, {"folder": folder and str(folder), "newer_version": version}, said)


def run_publish(options: Options) -> None:
    draft = read_policy(options.file)
    before, found = baseline(draft), publishing_warnings(draft, date.today(), PLAIN)
    published = publish_next(draft, options.publisher, options.out, date.today(), _passphrase())
    said = f"Wrote {options.out}. Keep a safe copy of the key, {key_path()}."
    _tell(options, published.policy, published, "\n".join([said, *found]), before, tuple(found))
