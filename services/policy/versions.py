"""What head office has published, by number."""

from contextlib import suppress
from datetime import date
from pathlib import Path

from domain.errors import InputError
from services.policy.file import sample_policy
from services.policy.installed import installed
from services.policy.model import Policy
from services.policy.signing import Published, publish, read_published
from services.system.files import data_folder, make_data_folder, write_bytes


def _kept() -> dict[int, Path]:
    paths = data_folder().glob("published-*.rdpolicy")
    return {int(number): path for path in paths if (number := path.stem.removeprefix("published-")).isdecimal()}


def published_here() -> dict[int, Published | None]:
    """By version, newest first. None for a copy that cannot be read."""
    found: dict[int, Published | None] = {}
    for number, path in sorted(_kept().items(), reverse=True):
        found[number] = None
        with suppress(InputError):
            found[number] = read_published(path)
    return found


def _last_published() -> Policy | None:
    for _, path in sorted(_kept().items(), reverse=True):
        with suppress(InputError):
            return read_published(path).policy
    return None


def _installed() -> Policy | None:
    with suppress(InputError):
        return published.policy if (published := installed()) else None
    return None


def baseline(draft: Policy) -> Policy | None:
    """What to compare it with: the last published, else the installed one. A sample only if it is one itself."""
    known = (_last_published(), _installed(), sample_policy())
    return next((policy for policy in known if policy and (draft.is_sample or not policy.is_sample)), None)


def publish_next(draft: Policy, publisher: str, path: Path, today: date, passphrase: str = "") -> Published:
    """Publishes it under the next number, and keeps a copy in the data folder."""
    number = 1 + max([draft.version, (_installed() or draft).version, *_kept()])
    published = publish(draft.changed(version=number), publisher, path, today, passphrase)
    write_bytes(make_data_folder() / f"published-{number}.rdpolicy", published.content)
    return published
