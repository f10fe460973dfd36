"""A folder in which head office leaves new policies."""

from contextlib import suppress
from pathlib import Path

from domain.errors import InputError
from services.policy import installed
from services.policy.signing import Published, read_published
from services.system.files import data_folder, make_data_folder, read_bytes, write_bytes


def shared_folder() -> Path | None:
    """None if this computer is pointed at none."""
    path = data_folder() / "shared-folder.txt"
    name = read_bytes(path, 1_000_000).decode(errors="replace") if path.exists() else ""
    return Path(name) if name else None


def point_at(name: str) -> None:
    """An empty name stops the looking. The folder need not be within reach now."""
    write_bytes(make_data_folder() / "shared-folder.txt", (str(Path(name).absolute()) if name else "").encode())


def newer_policy(folder: Path) -> Published | None:
    """The highest version there that is trusted and newer than the one in force. Other files are passed over."""
    current, found = installed.installed(), []
    if current is None:  # the first signer is taken on trust, which is for a person to decide
        raise InputError("Install the first policy by hand, so that this computer knows whose to trust.")
    try:
        paths = [path for path in folder.iterdir() if path.suffix.lower() in (".rdpolicy", ".json")]
    except (OSError, ValueError):
        raise InputError(f"The shared folder, {folder}, cannot be reached.") from None
    for path in paths:
        with suppress(InputError):
            published = read_published(path)
            if installed.is_trusted(published) and published.policy.version > current.policy.version:
                found.append(published)
    return max(found, key=lambda published: published.policy.version, default=None)
