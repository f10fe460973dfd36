# One folder with two programs: a windowed one, and a console one for the command line.
#   uv run --group build pyinstaller --noconfirm build.spec
import re
import sys
from importlib.metadata import version
from pathlib import Path
from runpy import run_path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

VERSION = version("ratedesk")
FIRST_SCRIPT = str(Path(SPECPATH, "installer/frozen_start.py"))
AT_START = run_path(FIRST_SCRIPT)
# Libraries mention these modules, but nothing that RateDesk does imports them.
UNUSED_MODULES = [
    *("hypothesis", "matplotlib", "mypy", "odf", "pytest", "sklearn", "xlwt"),  # for tests and benchmarks
    *("distutils", "pydoc_data", "pygments", "rich", "setuptools", "tkinter"),
    *("pandas.io.sas.sas7bdat", "pandas._libs.sas", "pydantic.mypy", "pydantic.v1"),
    *("pyqtgraph.console", "pyqtgraph.dockarea", "pyqtgraph.flowchart"),
    *("scipy.cluster", "scipy.io", "scipy.odr", "scipy.signal"),
    *("PIL._avif", "PIL._imagingcms", "PIL._imagingft", "PIL._imagingtk", "PIL.ImageQt"),  # a template's pictures are only copied
    *("PySide6.QtNetwork", "PySide6.QtTest"),
]
# Files that PyInstaller's hooks add, by their place in the folder.
UNUSED_FILES = re.compile(
    r"""
    /direct_url\.json$                                  # it would name the folder that the program was built in
    | ^PySide6/(Qt/)?translations/                      # RateDesk is in English
    | /opengl32sw\.dll$                                 # nothing is drawn with OpenGL
    | /plugins/(egldeviceintegrations|generic|networkinformation|tls)/
    | /plugins/platforms/(lib)?q(direct2d|eglfs|linuxfb|minimal|vkkhrdisplay|vnc)
    | /plugins/imageformats/(lib)?q(?!jpeg|svg)         # a logo is PNG, which is built in, or JPEG
    | /(lib)?(Qt6?(Network|Qml|Quick|VirtualKeyboard)|qtvirtualkeyboard)
    | ^(_ssl|_hashlib|lib(ssl|crypto)-.*)\.(pyd|dll)$   # no network; Python has its own hashes, and cryptography its own OpenSSL
    | \.dist-info/sboms/
    | ^pyqtgraph/(colors/maps|icons/peegee)/
    | ^(ucrtbase|api-ms-win-.*|bcryptprimitives|icuuc.*|icudt.*|mscms)\.dll$   # Windows 10 has its own
    """,
    re.VERBOSE,
)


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


def used(entries):
    """A link at the top of the folder goes with the library that it points to."""
    return [
        (place, source, kind)
        for place, source, kind in entries
        if not UNUSED_FILES.search(Path(source if kind == "SYMLINK" else place).as_posix())
    ]


icon = icon_file()
analysis = Analysis(
    ["main.py"],
    datas=[
        ("resources", "resources"),
        ("docs/officer.md", "docs"),
        ("docs/pictures", "docs/pictures"),
        *([(icon, ".")] if sys.platform == "win32" else []),  # for the installer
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
    excludes=[*UNUSED_MODULES, *AT_START["NEVER_CALLED"]],
    runtime_hooks=[FIRST_SCRIPT],
)
binaries, datas = used(analysis.binaries), used(analysis.datas)
datas.append((AT_START["SHARED_ARCHIVE"], PYZ(analysis.pure).name, "DATA"))
no_modules = PYZ([])
# The names differ by more than case, which Windows and macOS ignore. A macOS bundle starts the first.
programs = [
    EXE(no_modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, version=windows_version())
    for name, console in (("RateDesk-window", False), ("ratedesk", True))
]
folder = COLLECT(*programs, binaries, datas, name="RateDesk")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="RateDesk.app",
        icon=icon,
        version=VERSION,
        info_plist={"CFBundleExecutable": "RateDesk-window", "LSBackgroundOnly": False, "NSHighResolutionCapable": True},
    )
