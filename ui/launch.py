"""Chooses between the window and a subcommand, and keeps tracebacks from users."""

import gc
import io
import os
import sys
from collections.abc import Sequence

from domain.errors import InputError
from services.log import log_unexpected

_QT_LIBRARIES = (
    "libegl1 libgl1 libfontconfig1 libdbus-1-3 libglib2.0-0 libxkbcommon0 libxkbcommon-x11-0 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)


def missing_library(cause: object) -> str:
    return (
        f"A system library that Qt needs is missing ({cause}).\n"
        f"On Debian or Ubuntu, run: sudo apt install {_QT_LIBRARIES}"
    )


def _mend_streams() -> None:
    """A windowed build has no standard streams, which the solver needs; a console may lack some characters."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: PTH123, SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def _fail(message: str, status: int) -> int:
    print(f"ratedesk: {message}", file=sys.stderr)
    return status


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
        return _fail(str(error), 2)
    except KeyboardInterrupt:
        return _fail("stopped.", 130)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if isinstance(error, ImportError) and "cannot open shared object file" in str(error):
            return _fail(missing_library(error), 3)
        return _fail(log_unexpected(error), 3)
