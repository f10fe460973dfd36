"""Chooses between the window and a subcommand, and keeps tracebacks from users."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from domain.errors import InputError
from services.system.log import log_error, log_unexpected

_QT_LIBRARIES = (
    "libegl1 libgl1 libfontconfig1 libdbus-1-3 libglib2.0-0 libxkbcommon0 libxkbcommon-x11-0 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)
_ERROR_ICON, _IN_FRONT = 0x10, 0x10000  # MB_ICONERROR and MB_SETFOREGROUND


def missing_library(cause: object) -> str:
    return (
        f"A system library that Qt needs is missing ({cause}).\n"
        f"On Debian or Ubuntu, run: sudo apt install {_QT_LIBRARIES}"
    )


class _Unseen(io.StringIO):
    """The error stream of the windowed program, which has no console."""


def _mend_streams() -> None:
    """A windowed build has no standard streams, which the solver needs; a console may lack some characters."""
    if sys.stdout is None:
        sys.stdout = open(os.devnull, "w")  # noqa: PTH123, SIM115
    if sys.stderr is None:
        sys.stderr = _Unseen()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def _show_box(message: str, *, may_use_qt: bool) -> None:
    """Windows has a box of its own, which works even when Qt is what failed."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, message, "RateDesk", _ERROR_ICON | _IN_FRONT)
    elif may_use_qt:
        with suppress(ImportError, InputError):  # no Qt or no display: the log has the failure
            from ui.app import start_application
            from ui.widgets.dialogs import tell

            start_application()
            tell(None, message)


def fail(message: str, status: int, *, may_use_qt: bool = True) -> int:
    if isinstance(sys.stderr, _Unseen):
        _show_box(message, may_use_qt=may_use_qt)
    else:
        print(f"ratedesk: {message}", file=sys.stderr, flush=True)
    return status


def _not_loaded(error: ImportError) -> str:
    log_error(error, str(error))
    if "cannot open shared object file" in str(error):
        return missing_library(error)
    return f"Part of RateDesk could not be loaded ({error}). Install RateDesk again."


def launch(arguments: Sequence[str]) -> int:
    _mend_streams()
    # The matrices here are small: more threads only wait for each other, and starve the window.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        if arguments:
            from ui.cli.parser import run

            return run(arguments)
        gc.disable()  # starting makes much and drops little; the window turns it on again
        from ui.app import run_window

        return run_window()
    except InputError as error:
        if isinstance(sys.stderr, _Unseen):
            log_error(error)
        return fail(str(error), 2)
    except SystemExit as stop:
        if not stop.code or not isinstance(sys.stderr, _Unseen):
            raise
        log_error(stop)
        return fail(sys.stderr.getvalue().strip().rpartition("\n")[2], 2)  # the parser's refusal, without its usage
    except KeyboardInterrupt:
        return fail("stopped.", 130)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except ImportError as error:
        return fail(_not_loaded(error), 3)
    except Exception as error:
        return fail(log_unexpected(error), 3)
