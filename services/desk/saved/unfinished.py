"""The quote being typed, kept so that a crash does not lose it."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from domain.errors import InputError
from services.system.files import data_folder, make_data_folder, read_bytes, write_bytes

VERSION = 1


def _path() -> Path:
    return data_folder() / "unfinished.json"


def keep(work: dict[str, Any]) -> None:
    """Replaces what was kept with `work`, which must be fit for JSON, in a private file."""
    make_data_folder()
    write_bytes(_path(), json.dumps({"version": VERSION, **work}).encode(), private=True)


def recover() -> dict[str, Any] | None:
    """What `keep` last wrote, with a "version" key; None if it is missing, damaged or of another version."""
    with suppress(InputError, ValueError, RecursionError):
        work = json.loads(read_bytes(_path(), 1_000_000))
        return work if isinstance(work, dict) and work.get("version") == VERSION else None
    return None


def forget() -> None:
    """Discards what was kept. A file that is missing or cannot be removed is not an error."""
    with suppress(OSError):
        _path().unlink()
