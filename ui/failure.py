"""Tells the user that the program cannot go on. It imports no Qt, which may be what failed."""

import ctypes
import io
import sys
from collections.abc import Callable

_QT_LIBRARIES = (
    "libegl1 libgl1 libfontconfig1 libdbus-1-3 libglib2.0-0 libxkbcommon0 libxkbcommon-x11-0 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)
_ERROR_ICON, _IN_FRONT = 0x10, 0x10000  # MB_ICONERROR and MB_SETFOREGROUND


class UnseenStream(io.StringIO):
    """The error stream of the windowed program, which has no console."""


def missing_library(cause: object) -> str:
    """A message that says what to install."""
    return (
        f"A system library that Qt needs is missing ({cause}).\n"
        f"On Debian or Ubuntu, run: sudo apt install {_QT_LIBRARIES}"
    )


def tell_failure(message: str, qt_box: Callable[[str], None] | None = None) -> None:
    """On the console if there is one; else in Windows' own box, which needs no Qt; else in `qt_box`."""
    if not isinstance(sys.stderr, UnseenStream):
        print(f"ratedesk: {message}", file=sys.stderr, flush=True)
    elif sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, message, "RateDesk", _ERROR_ICON | _IN_FRONT)
    elif qt_box is not None:
        qt_box(message)
