"""The log of unexpected errors."""

import traceback
from datetime import datetime
from pathlib import Path

from services.system.files import data_folder

_MOST_BYTES = 1_000_000


def log_error(error: BaseException, detail: str = "") -> Path | None:
    """Record where it happened. Its text may quote a customer, so is left out; `detail` must quote none."""
    frames = [
        f"  {'/'.join(Path(frame.filename).parts[-3:])}:{frame.lineno} {frame.name}"
        for frame in traceback.extract_tb(error.__traceback__)
    ]
    heading = f"{datetime.now():%Y-%m-%d %H:%M:%S} {type(error).__name__} {detail}".rstrip()
    path = data_folder() / "errors.log"
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with path.open("w" if path.exists() and path.stat().st_size > _MOST_BYTES else "a", encoding="utf-8") as log:
            log.write("\n".join([heading, *frames, ""]))
    except OSError:
        return None
    return path


def log_unexpected(error: BaseException) -> str:
    """Record it, and return a calm message."""
    message, path = "Something went wrong that should not have. Nothing that you saved is affected.", log_error(error)
    return f"{message} The technical details, with no customer data, are in {path}." if path else message
