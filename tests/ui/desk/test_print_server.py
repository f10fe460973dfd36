"""Printing for real: from the Print button, through a CUPS server of the test's own, to the job that it receives."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest
from pypdf import PdfReader

from tests.support import pdf_pages

SEARCHED = f"{os.environ.get('PATH', '')}{os.pathsep}/usr/sbin"
CUPSD, LPADMIN = (shutil.which(name, path=SEARCHED) for name in ("cupsd", "lpadmin"))
pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not (CUPSD and LPADMIN), reason="it needs CUPS on Linux: cups-daemon and cups-client"
)
# Qt finds its print server once, so the window runs in a process that is told of this one from the start.
OFFICER = """
import json, sys
from datetime import date
from PySide6.QtCore import QTimer
from PySide6.QtPrintSupport import QPrintPreviewDialog, QPrintPreviewWidget
from PySide6.QtWidgets import QApplication, QMessageBox
from services.desk.saved.search import search
from tests.support import edited
from tests.ui.desk_work import begin
from tests.ui.driving import press
from ui.app import open_window

app, told, results = QApplication([]), [], {}
QMessageBox.exec = lambda box: told.append(box.text())
window = open_window(app)
page = window.open_page("Quote")
for name, (paper, queue, pages) in json.loads(sys.argv[1]).items():
    def in_the_dialog():
        dialog = page.findChild(QPrintPreviewDialog)
        dialog.printer().setPrinterName(queue)
        dialog.printer().setFromTo(*pages)
        dialog.findChild(QPrintPreviewWidget).print_()
        dialog.accept()
    window.workspace.use(edited(window.workspace.policy, {"letterhead.paper": paper}))
    page.keeper.is_unsaved = False
    begin(page, name=name, amount="250k", term="60")
    QTimer.singleShot(0, in_the_dialog)
    page.bar.print_asked.emit()
    results[name] = [[quote.status for quote in search(date.today(), name)], told[:]]
    told.clear()
print(json.dumps(results))
"""
JOBS = {
    "Alpha": ("A4", "desk", (0, 0)),
    "Bravo": ("Letter", "desk", (0, 0)),
    "Charlie": ("A4", "desk", (2, 2)),
    "Delta": ("A4", "refusing", (0, 0)),
}
PPD = """*PPD-Adobe: "4.3"
*FormatVersion: "4.3"
*FileVersion: "1"
*LanguageVersion: English
*LanguageEncoding: ISOLatin1
*PCFileName: "TEST.PPD"
*Manufacturer: "Test"
*Product: "(Test)"
*ModelName: "Test"
*ShortNickName: "Test"
*NickName: "Test"
*PSVersion: "(3010.000) 0"
*cupsFilter: "application/pdf 0 -"
"""
SIZES = {"A4": (595, 842), "Letter": (612, 792)}  # points


def described():
    lines = [PPD]
    for key in ("PageSize", "PageRegion"):
        choices = [f'*{key} {name}: "<</PageSize[{x} {y}]>>setpagedevice"' for name, (x, y) in SIZES.items()]
        lines += [f"*OpenUI *{key}: PickOne", f"*Default{key}: A4", *choices, f"*CloseUI: *{key}"]
    lines += ["*DefaultImageableArea: A4", "*DefaultPaperDimension: A4"]
    for name, (x, y) in SIZES.items():
        lines += [f'*ImageableArea {name}: "12 12 {x - 12} {y - 12}"', f'*PaperDimension {name}: "{x} {y}"']
    return "\n".join([*lines, ""])


@pytest.fixture
def server():
    """It listens on a socket file in its own folder, whose path must be short, and holds every job in its spool."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part in ("spool", "cache", "state"):
            (folder / part).mkdir()
        (folder / "cupsd.conf").write_text(
            f"Listen {folder}/socket\nBrowsing Off\nWebInterface No\nDefaultAuthType None\n"
            "<Policy default>\n<Limit All>\nOrder deny,allow\n</Limit>\n</Policy>\n"
        )
        places = {
            "ServerRoot": "",
            "RequestRoot": "spool",
            "CacheDir": "cache",
            "StateDir": "state",
            "TempDir": "spool",
        }
        places |= dict.fromkeys(("AccessLog", "ErrorLog", "PageLog"), "log") | {"Printcap": "printcap"}
        (folder / "files.conf").write_text("".join(f"{key} {folder / part}\n" for key, part in places.items()))
        (folder / "test.ppd").write_text(described())
        settings = os.environ | {"CUPS_SERVER": str(folder / "socket")}
        with subprocess.Popen([CUPSD, "-f", "-c", folder / "cupsd.conf", "-s", folder / "files.conf"]) as process:
            try:
                for _ in range(200):
                    time.sleep(0 if (folder / "socket").exists() else 0.05)
                for queue, accepts in (("desk", "true"), ("refusing", "false")):
                    line = [LPADMIN, "-p", queue, "-P", folder / "test.ppd", "-v", "file:///dev/null"]
                    line += ["-o", f"printer-is-accepting-jobs={accepts}"]
                    subprocess.run(line, env=settings, check=True, capture_output=True)
                subprocess.run([LPADMIN, "-d", "desk"], env=settings, check=True)
                yield folder / "spool", settings
            finally:
                process.terminate()


def test_a4_letter_a_range_and_a_refusal(server):
    spool, settings = server
    ran = subprocess.run(
        [sys.executable, "-c", OFFICER, json.dumps(JOBS)],
        env=settings,
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )
    assert ran.returncode == 0, ran.stderr
    results, jobs = json.loads(ran.stdout), sorted(spool.glob("d0*"))
    assert [results[name] for name in ("Alpha", "Bravo", "Charlie")] == [[["offered"], []]] * 3
    sizes = [tuple(round(side) for side in PdfReader(job).pages[0].mediabox[2:]) for job in jobs]
    assert sizes == [SIZES["A4"], SIZES["Letter"], SIZES["A4"]]
    whole, letter, part = map(pdf_pages, jobs)
    assert ("Alpha" in whole[0], "Bravo" in letter[0], len(whole) > 2) == (True, True, True)
    assert [f"Page 2 of {len(whole)}" in page for page in part] == [True]
    statuses, told = results["Delta"]
    assert (statuses, ["not accepting jobs" in words for words in told]) == ([], [True])
