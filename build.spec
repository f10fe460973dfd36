# One folder with two programs: a windowed one, and a console one for the command line.
#   uv run --group build pyinstaller --noconfirm build.spec
from PyInstaller.utils.hooks import copy_metadata

analysis = Analysis(
    ["main.py"],
    datas=[("resources", "resources"), *copy_metadata("ratedesk")],
    excludes=["hypothesis", "matplotlib", "mypy", "openpyxl", "pytest", "tkinter"],
)
archive = PYZ(analysis.pure)
# The names differ by more than case, which Windows and macOS ignore.
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console)
    for name, console in (("ratedesk", True), ("RateDesk-window", False))
]
COLLECT(*programs, analysis.binaries, analysis.datas, name="RateDesk")
