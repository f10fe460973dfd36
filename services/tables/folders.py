"""The files meant by a choice of files and folders."""

from collections.abc import Iterable
from pathlib import Path

from domain.errors import InputError

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def table_files(paths: Iterable[Path]) -> list[Path]:
    """Each file once. A folder stands for the tables directly in it, less hidden ones and spreadsheets' locks."""
    files = [file for path in paths for file in (_inside(path) if path.is_dir() else [path])]
    return list({file.resolve(): file for file in files}.values())


def _inside(folder: Path) -> list[Path]:
    try:
        tables = [path for path in folder.iterdir() if path.suffix.lower() in _SUFFIXES and path.is_file()]
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be read: {error.strerror}.") from None
    if shown := sorted(path for path in tables if not path.name.startswith((".", "~$"))):
        return shown
    raise InputError(f"The folder {folder} holds no CSV file or workbook.")
