"""Files are written whole or not at all, and a failure is told in plain words."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_data_path

from domain.errors import InputError


def data_folder() -> Path:
    """RATEDESK_HOME, or else the system's place for this user's data. It may not exist yet."""
    return Path(os.environ.get("RATEDESK_HOME") or user_data_path("RateDesk", appauthor=False))


def make_data_folder() -> Path:
    """Closed to other users, since it holds customers' names."""
    try:
        data_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {data_folder()}: {_cause(error)}.") from error
    return data_folder()


def _cause(error: OSError) -> str:
    if isinstance(error, PermissionError):
        return "it is open in another program such as Excel, or you lack permission"
    causes = {
        errno.ENOENT: "the file or its folder does not exist",
        errno.ENOTDIR: "its folder does not exist",
        errno.EISDIR: "it is a folder",
        errno.ENOSPC: "the disk is full",
        errno.EROFS: "the folder is read-only",
    }
    return causes.get(error.errno or 0, (error.strerror or str(error)).lower())


def read_bytes(path: Path, most: int) -> bytes:
    """The whole file. Raises InputError if it cannot be read, or holds more than `most` bytes."""
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > most
            content = b"" if too_large else file.read(most + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {_cause(error)}.") from error
    if too_large or len(content) > most:
        raise InputError(f"{path.name} is larger than the limit of {most // 10**6:,} MB.")
    return content


@contextmanager
def replacing(path: Path, *, private: bool = False) -> Iterator[Path]:
    """A draft to write to. It takes the place of `path` only once it is whole and on the disk."""
    draft = path.parent / f".{path.name[:40]}.{secrets.token_hex(6)}.part"
    try:
        draft.touch(mode=0o600 if private else 0o666, exist_ok=False)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {_cause(error)}. Put that right, or choose another place.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_bytes(path: Path, content: bytes, *, private: bool = False) -> None:
    """Replaces the file whole, or leaves it and raises InputError. `private` keeps it from other users."""
    with replacing(path, private=private) as draft:
        draft.write_bytes(content)
