# One folder with two programs: a windowed one, and a console one for the command line.
#   uv run --group build pyinstaller --noconfirm build.spec
import sys
from importlib.metadata import version
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

VERSION = version("ratedesk")


def icon_file():
    """The icon in the system's own format. A Linux program carries none; its window sets its own."""
    suffix = {"win32": "ico", "darwin": "icns"}.get(sys.platform)
    if suffix is None:
        return None
    path, reader = Path(workpath) / f"ratedesk.{suffix}", QImageReader(str(Path(SPECPATH, "resources/icons/ratedesk.svg")))
    reader.setScaledSize(QSize(256, 256))
    if not reader.read().save(str(path)):
        raise SystemExit(f"Qt could not write {path}")
    return str(path)


def windows_version():
    if sys.platform != "win32":
        return None
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, VERSION.split(".")), 0)
    texts = {"ProductName": "RateDesk", "FileDescription": "RateDesk", "ProductVersion": VERSION, "FileVersion": VERSION}
    table = info.StringTable("040904B0", [info.StringStruct(*pair) for pair in texts.items()])
    language = info.VarFileInfo([info.VarStruct("Translation", [1033, 1200])])
    return info.VSVersionInfo(info.FixedFileInfo(numbers, numbers), [info.StringFileInfo([table]), language])


icon = icon_file()
analysis = Analysis(
    ["main.py"],
    datas=[
        ("resources", "resources"),
        ("docs/officer.md", "docs"),
        ("docs/pictures", "docs/pictures"),
        # The About box reads every library's licence from its metadata.
        *copy_metadata("ratedesk", recursive=True),
        # Without these, scipy gives wrong Sobol points and raises nothing.
        *collect_data_files("scipy.stats", includes=["_sobol_direction_numbers.npz"]),
        # A country's calendar cannot be made without its translations.
        *collect_data_files("holidays", includes=["**/*.mo"]),
    ],
    # Commands, pages and each country's holidays are loaded by name, which the analysis cannot follow.
    hiddenimports=[
        *(".".join(path.relative_to(SPECPATH).with_suffix("").parts) for path in Path(SPECPATH, "ui").rglob("[!_]*.py")),
        *collect_submodules("holidays"),
    ],
    excludes=["hypothesis", "matplotlib", "mypy", "odf", "pytest", "sklearn", "tkinter", "xlwt"],
)
# This file would name the folder that the program was built in.
analysis.datas = [entry for entry in analysis.datas if not entry[0].endswith("direct_url.json")]
archive = PYZ(analysis.pure)
# The names differ by more than case, which Windows and macOS ignore. A macOS bundle starts the first.
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, version=windows_version())
    for name, console in (("RateDesk-window", False), ("ratedesk", True))
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="RateDesk")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="RateDesk.app",
        icon=icon,
        version=VERSION,
        info_plist={"CFBundleExecutable": "RateDesk-window", "LSBackgroundOnly": False, "NSHighResolutionCapable": True},
    )
