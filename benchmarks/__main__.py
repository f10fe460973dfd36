import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path

SUITES = ("engine", "tapes", "window", "responsiveness", "desk", "optimisers", "portfolio", "scorecard", "backtest")
ROOT = Path(__file__).parents[1]

# An installed copy has its bytecode, as the libraries that it is compared with do.
for package in ("ui", "services", "domain"):
    compileall.compile_dir(ROOT / package, quiet=1)
for suite in sys.argv[1:] or SUITES:
    print(f"\n{suite}", flush=True)
    # Each has a process of its own, so that none inherits another's memory or libraries.
    with tempfile.TemporaryDirectory() as home:
        settings = {
            "QT_QPA_PLATFORM": "offscreen",
            "QT_LOGGING_RULES": "default.warning=false",
            "OPENBLAS_NUM_THREADS": "1",
        }
        script = f"from benchmarks.{suite} import run; run()"
        subprocess.run(
            [sys.executable, "-c", script], cwd=ROOT, env={**settings, **os.environ, "RATEDESK_HOME": home}, check=True
        )
