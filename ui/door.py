"""Loads a command or a page when it is first wanted, so that its libraries cost nothing at the start."""

import gc
import sys
from pkgutil import resolve_name
from typing import Any


def load(name: str) -> Any:
    """What "package.module:attribute" names. The module must be in `ui`, all of which build.spec includes."""
    was_collecting, modules = gc.isenabled(), len(sys.modules)
    gc.disable()  # importing makes much and drops little
    try:
        return resolve_name(name)
    finally:
        if len(sys.modules) > modules:
            gc.freeze()  # modules live for ever, so no later collection need walk through them
        if was_collecting:
            gc.enable()
