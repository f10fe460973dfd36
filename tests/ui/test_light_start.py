"""The officer's work starts without the analysts' libraries. Each case runs in a new process."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

HEAVY = {
    "pandas",
    "scipy",
    "pyomo",
    "highspy",
    "jinja2",
    "openpyxl",
    "xlsxwriter",
    "cryptography",
    "PySide6.QtPrintSupport",
}
LAUNCH = """
from ui.launch import launch
try:
    status = launch(sys.argv[1:])
except SystemExit as stop:
    status = stop.code
assert status == 0
"""


def modules_after(script, *arguments):
    ended = subprocess.run(
        [sys.executable, "-c", f"import sys\n{script}\nprint('\\n', *sys.modules)", *arguments],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert ended.returncode == 0, ended.stderr
    return set(ended.stdout.splitlines()[-1].split())


@pytest.mark.parametrize(
    "line", ["quote --amount 100000 --term 60 --grade BBB", "schedule --amount 1000 --rate 5 --term 12", "--help"]
)
def test_a_desk_command_loads_no_heavy_library(line):
    loaded = modules_after(LAUNCH, *line.split())
    assert "ui.cli.parser" in loaded
    assert not loaded & {*HEAVY, "PySide6"}


def test_the_window_prices_its_first_quote_with_no_heavy_library():
    script = """
from PySide6.QtWidgets import QApplication
def painted(app):
    app.processEvents()
    (window,) = (each for each in app.topLevelWidgets() if hasattr(each, "open_page"))
    return int(not window.open_page("Quote").quote.has_rate)
QApplication.exec = painted
"""
    assert not modules_after(script + LAUNCH) & HEAVY


def test_the_worker_loads_the_analysts_libraries_so_that_their_pages_do_not_stall_the_window():
    script = """
from ui.pages import import_analysts_services
import_analysts_services(None)
before = set(sys.modules)
from ui.office import book, models, optimise
late = [name for name in set(sys.modules) - before if name.startswith(("pandas", "scipy", "pyomo", "highspy"))]
assert not late, late
"""
    assert modules_after(script) >= {"pandas", "scipy", "pyomo", "highspy"}
