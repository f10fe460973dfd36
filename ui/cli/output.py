"""What subcommands print. Results go to standard output; everything else to standard error."""

import json
import math
import sys
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np

from domain.progress import SILENT, Progress
from services.language.numbers import PLAIN
from services.tables.report import Report

_CLEAR_LINE = "\r" + " " * 60 + "\r"


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value.isoformat() if isinstance(value, date) else value


def _table(report: Report) -> str:
    rows = report.shown_rows(PLAIN)
    if [column.heading for column in report.columns] != ["Item", "Value"]:
        rows.insert(0, [column.heading for column in report.columns])
    widths = [max(map(len, texts)) for texts in zip(*rows, strict=True)]
    aligned = (
        "  ".join(
            text.rjust(width) if column.is_numeric else text.ljust(width)
            for text, width, column in zip(row, widths, report.columns, strict=True)
        )
        for row in rows
    )
    return "\n".join([report.title, *(f"  {line}".rstrip() for line in aligned), *report.notes])


def show(as_json: bool, result: Mapping[str, Any], *readable: Report | str) -> None:
    """Prints `result` as JSON, with null for what is not finite, or else the `readable` parts."""
    remark([])
    if as_json:
        print(json.dumps(_plain(result)))
    else:
        print("\n\n".join(part if isinstance(part, str) else _table(part) for part in readable if part != ""))


def remark(lines: Iterable[str]) -> None:
    """Prints to standard error, clearing any progress line first."""
    if sys.stderr.isatty():
        sys.stderr.write(_CLEAR_LINE)
    for line in lines:
        print(line, file=sys.stderr)


def terminal_progress() -> Progress:
    """A line that rewrites itself on standard error; silent unless that is a terminal."""
    if not sys.stderr.isatty():
        return SILENT
    return Progress(
        lambda share, stage: print(f"{_CLEAR_LINE}{stage} {share:.0%}\r", end="", file=sys.stderr, flush=True)
    )
