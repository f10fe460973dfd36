"""`policy`: shows, checks, publishes and installs policies."""

from datetime import date
from pathlib import Path

from domain.errors import InputError
from services.desk.views.policy_changes import changes, description
from services.desk.views.policy_check import publishing_warnings
from services.language.numbers import PLAIN
from services.policy.file import is_signed, read_policy, write_policy
from services.policy.installed import current_policy, install, installed, is_trusted, restore_previous, trust
from services.policy.model import Policy
from services.policy.signing import Published, key_path, read_published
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
        result,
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
    _tell(options, policy, published, "\n".join([said, *found]), before, (*warnings, *found))


def run_install(options: Options) -> None:
    published, before = read_published(options.file), _in_force()
    install(published, step_back=options.step_back)
    _tell(options, published.policy, published, "Installed.", before)


def run_restore(options: Options) -> None:
    before, published = _in_force(), restore_previous()
    _tell(options, published.policy, published, "Restored.", before)


def run_trust(options: Options) -> None:
    trust(options.fingerprint)
    show(options.json, {"trusted": options.fingerprint}, "From now on, only that signer's policies are installed.")


def run_publish(options: Options) -> None:
    draft = read_policy(options.file)
    before, found = baseline(draft), publishing_warnings(draft, date.today(), PLAIN)
    published = publish_next(draft, options.publisher, options.out, date.today())
    said = f"Wrote {options.out}. Keep a safe copy of the key, {key_path()}."
    _tell(options, published.policy, published, "\n".join([said, *found]), before, tuple(found))
