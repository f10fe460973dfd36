import os
import sys
import tempfile
from importlib import import_module

SUITES = ("engine", "window", "scorecard", "backtest")

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
with tempfile.TemporaryDirectory() as home:
    os.environ["RATEDESK_HOME"] = home
    for suite in sys.argv[1:] or SUITES:
        print(f"\n{suite}", flush=True)
        import_module(f"benchmarks.{suite}").run()
