"""How soon the window is usable, and how long it stalls while a job runs."""

import os
import subprocess
import sys
from itertools import pairwise
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks.timing import report, timed, verdict
from services.tables.report import of_columns
from services.tables.writer import write_reports

# Each is stopped where it would begin to wait for the user, once it has painted.
_STOP = """
import os
from PySide6.QtWidgets import QApplication
def painted(app):
    app.processEvents(); app.processEvents()
    print(open('/proc/self/status').read(), flush=True); os._exit(0)
QApplication.exec = painted
"""
_OURS = "from ui.launch import launch; launch([])"
_EMPTY = (
    "from PySide6.QtWidgets import QMainWindow; import pyqtgraph; app = QApplication([]); window = QMainWindow(); "
    "window.setCentralWidget(pyqtgraph.PlotWidget()); window.resize(1366, 730); window.show(); app.exec()"
)


def _start():
    def once(script):
        return timed(
            lambda: subprocess.run([sys.executable, "-c", _STOP + script], capture_output=True, text=True, check=True)
        )

    ours, empty = zip(*((once(_OURS), once(_EMPTY)) for _ in range(11)), strict=True)
    seconds, baseline = (median(run[0] for run in runs) for runs in (ours, empty))
    megabytes = int(ours[0][1].stdout.partition("VmHWM:")[2].split()[0]) / 1000
    report(
        f"start, {megabytes:.0f} MB",
        seconds,
        "an empty window with one plot",
        baseline,
        "2x, 300 MB",
        seconds < 2 * baseline and megabytes < 300,
    )


def _stalls():
    from PySide6.QtCore import QEventLoop, Qt, QTimer
    from PySide6.QtWidgets import QApplication

    from benchmarks.engine import made_up_loans
    from tests.ui.driving import open_tool
    from ui.app import open_window

    window, ticks, loop = open_window(QApplication.instance() or QApplication([])), [], QEventLoop()
    clock = QTimer(interval=10, timerType=Qt.TimerType.PreciseTimer)
    clock.timeout.connect(lambda: ticks.append(perf_counter()))
    clock.start()

    def longest(action, is_busy):
        ticks[:] = [perf_counter()]
        action()
        while is_busy():
            loop.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        for _ in range(5):  # the result is then drawn
            loop.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        ticks.append(perf_counter())
        return max(later - earlier for earlier, later in pairwise(ticks))

    stalls = {}
    for page in ("Book", "Optimise", "Models"):
        tabs = window.open_page(page).tabs
        for title in map(tabs.tabText, range(tabs.count())):
            tool = open_tool(window, page, title)
            stalls[title] = longest(tool.try_sample, lambda tool=tool: tool.jobs.is_running)
    tool, loans = open_tool(window, "Book", "Price a tape"), made_up_loans(100_000)
    field = tool.fields["file"]
    for kind in ("csv", "xlsx"):
        tape = Path(os.environ["RATEDESK_HOME"], f"tape.{kind}")
        write_reports(tape, [of_columns("Loans", **{name: loans[name].to_numpy() for name in loans})])
        stalls[f"opening 100,000 loans ({kind})"] = longest(
            lambda tape=tape: field.open(tape), lambda: not field.dialog.use_button.isEnabled()
        )
        field.dialog.accept()
        stalls[f"pricing them ({kind})"] = longest(tool.run, lambda: tool.jobs.is_running)
    idle = longest(lambda: None, lambda: len(ticks) < 50)
    window.close()
    print("  longest stall, ms: " + ", ".join(f"{name} {1000 * gap:.0f}" for name, gap in stalls.items()))
    print(
        f"  worst {1000 * max(stalls.values()):.0f} ms | idle: {1000 * idle:.0f} ms | "
        f"{verdict('100 ms', max(stalls.values()) < 0.1)}"
    )


def run():
    _start()
    _stalls()
