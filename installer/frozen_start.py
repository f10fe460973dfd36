"""Runs first in the frozen programs, to keep their folder small. `build.spec` reads the two names below.

Until the shared archive is open, only the few modules that Python starts with can be imported.
"""

import os
import sys
from types import ModuleType

SHARED_ARCHIVE = "modules.pyz"
# pyqtgraph imports the first two and scipy the others, but RateDesk draws nothing with OpenGL, and has its own HiGHS.
NEVER_CALLED = (
    "PySide6.QtOpenGL",
    "PySide6.QtOpenGLWidgets",
    "scipy.optimize._highspy._core",
    "scipy.optimize._highspy._highs_options",
)


class LeftOut(ModuleType):
    """Its names can be imported and subclassed, but not called."""

    def __getattr__(self, name: str) -> type:
        if name.startswith("__"):
            raise AttributeError(name)

        def refuse(*_: object, **__: object) -> None:
            raise NotImplementedError(f"{self.__name__}.{name} was left out of this build.")

        setattr(self, name, made := type(name, (), {"__init__": refuse}))
        return made


def open_shared_archive() -> None:
    """PyInstaller would put a copy of every module in each program. Its finders all hold this one reader."""
    importers = sys.modules["pyimod02_importers"]
    importers.pyz_archive.__init__(sys._MEIPASS + os.sep + SHARED_ARCHIVE, 0, check_pymagic=True)
    importers._pyz_tree = None


if __name__ == "__main__":
    open_shared_archive()
    sys.modules.update({name: LeftOut(name) for name in NEVER_CALLED})
