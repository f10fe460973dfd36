"""Timing and reporting."""

import os
from pathlib import Path
from statistics import median
from time import perf_counter

REAL_DATA = Path(os.environ.get("RATEDESK_DATA") or Path(__file__).parents[2] / "shared" / "data")


def timed(work, repeats=1, clock=perf_counter):
    """The median seconds, and the last result."""
    seconds = []
    for _ in range(repeats):
        begun = clock()
        result = work()
        seconds.append(clock() - begun)
    return median(seconds), result


def _shown(seconds):
    return f"{1000 * seconds:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"


def report(what, seconds, baseline, baseline_seconds, target, met):
    ratio = baseline_seconds / seconds
    speed = f"{ratio:.1f}x faster" if ratio >= 1 else f"{1 / ratio:.2f}x its time"
    print(
        f"  {what}: {_shown(seconds)} | {baseline}: {_shown(baseline_seconds)} | {speed} | {verdict(target, met)}",
        flush=True,
    )


def verdict(target, met):
    return f"target {target}: {'met' if met else 'MISSED'}"
