"""Chooses between the window and a subcommand, and keeps tracebacks from users."""

import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from domain.errors import InputError
from services.system.log import log_error, log_unexpected
from ui.door import load
from ui.failure import UnseenStream, missing_library, tell_failure

_OPENED = (".rdpolicy", ".rdrequest", ".json")  # files that the window opens, as on a double click


def _mend_streams() -> None:
    """A windowed build has no standard streams, which the solver needs. A file or pipe gets UTF-8.

    Windows would give those its old code page, which lacks most letters. A console may lack some too.
    """
    if sys.stdout is None:
        sys.stdout = open(os.devnull, "w")  # noqa: PTH123, SIM115
    if sys.stderr is None:
        sys.stderr = UnseenStream()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="replace")


def _is_closed_pipe(error: Exception) -> bool:
    """Windows reports one as an invalid argument, of no file."""
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and is_invalid and not sys.stdout.isatty())


def _qt_box(message: str) -> None:
    with suppress(ImportError, InputError):  # no Qt or no display: the log has the failure
        from ui.app import tell_without_window  # noqa: PLC0415 - loads Qt

        tell_without_window(message)


def _fail(message: str, status: int) -> int:
    tell_failure(message, _qt_box)
    return status


def _not_loaded(error: ImportError) -> str:
    log_error(error, str(error))
    if "cannot open shared object file" in str(error):
        return missing_library(error)
    return f"Part of RateDesk could not be loaded ({error}). Install RateDesk again."


def launch(arguments: Sequence[str]) -> int:
    """Opens the window, or runs a command. Returns the exit status: 1 bad rows, 2 refused, 3 a fault, 130 stopped."""
    _mend_streams()
    # The matrices here are small: more threads only wait for each other, and starve the window.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        file = Path(arguments[0]) if len(arguments) == 1 and arguments[0].lower().endswith(_OPENED) else None
        if arguments and file is None:
            status: int = load("ui.cli.parser:run")(arguments)  # brings numpy, which reads that setting only once
            sys.stdout.flush()  # here, where a closed pipe can still be told from a fault
            return status
        gc.disable()  # starting makes much and drops little; the window turns it on again
        from ui.app import run_window  # noqa: PLC0415 - loads Qt

        return run_window(file=file)
    except InputError as error:
        if isinstance(sys.stderr, UnseenStream):
            log_error(error)
        return _fail(str(error), 2)
    except SystemExit as stop:
        if not stop.code or not isinstance(sys.stderr, UnseenStream):
            raise
        log_error(stop)
        return _fail(sys.stderr.getvalue().strip().rpartition("\n")[2], 2)  # the parser's refusal, without its usage
    except KeyboardInterrupt:
        return _fail("stopped.", 130)
    except ImportError as error:
        return _fail(_not_loaded(error), 3)
    except Exception as error:
        if _is_closed_pipe(error):  # the reader, such as `head`, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        return _fail(log_unexpected(error), 3)
