import compileall
import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

SUITES = ("engine", "window", "scorecard", "backtest", "optimisers", "portfolio", "desk", "tapes", "responsiveness")

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the program sets it
# An installed copy has its bytecode, as the libraries that it is compared with do.
for package in ("ui", "services", "domain"):
    compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
with tempfile.TemporaryDirectory() as home:
    os.environ["RATEDESK_HOME"] = home
    for suite in sys.argv[1:] or SUITES:
        print(f"\n{suite}", flush=True)
        import_module(f"benchmarks.{suite}").run()
