"""`ratedesk price` as a whole process, files included. Times are the processor's, which other work disturbs less."""

import os
import subprocess
import sys
from copy import copy
from pathlib import Path
from time import process_time

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell

from benchmarks.timing import report, timed
from services.policy.file import sample_policy
from services.tables import excel_sheets
from services.tables.report import of_rows

LOANS, IN_WORKBOOK = 100_000, 10_000
_PRICE = """
import atexit, main
atexit.register(lambda: print(open('/proc/self/status').read()))
main.main()
"""
_COPY = """
import sys, numpy, pandas
tape, figures, out = sys.argv[1:]
result = pandas.read_csv(tape).assign(**numpy.load(figures), error="")
result.to_csv(out, index=False) if out.endswith(".csv") else result.to_excel(out, index=False)
"""


def plain_loans(count):
    draw = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "id": [f"L{number}" for number in range(count)],
            "amount": draw.uniform(2_000, 50_000, count).round(2),
            "term": 60,
            "rate": draw.uniform(6, 20, count).round(2),
            "grade": draw.choice(sample_policy().grade_names[:12], count),
        }
    )


def mixed_loans(count):
    """Every model of prepayment and funding, among several products, terms, shapes and day counts."""
    draw = np.random.default_rng(2)
    model = draw.integers(0, 3, count)
    return plain_loans(count).assign(
        term=draw.choice([12, 24, 36, 60, 84, 120], count),
        product=draw.choice([product.name for product in sample_policy().products[:4]], count),
        repayment=draw.choice(["annuity", "equal_principal", "bullet"], count),
        frequency=draw.choice(["monthly", "quarterly"], count),
        day_count=draw.choice(["30/360", "actual/360", "actual/365"], count),
        prepay_model=np.where(model == 1, "initial_balance", "standard"),
        funding_model=np.where(model == 2, "phillips", "matched"),
        partial_prepay=draw.uniform(0, 5, count).round(1),
        start=np.datetime64("2024-01-01") + draw.integers(0, 700, count),
    )


def _file(name):
    return Path(os.environ["RATEDESK_HOME"], name)


def _process(script, *arguments, repeats=1, source=None):
    """With compiled modules kept, as an installed program has them."""
    kept = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": ""}
    command = [sys.executable, "-c", script, *arguments]
    return timed(
        lambda: subprocess.run(command, capture_output=True, text=True, check=True, env=kept, cwd=source),
        repeats,
        lambda: os.times().children_user + os.times().children_system,
    )


def _price(loans, out="priced.csv", repeats=1, source=None):
    """Seconds and gigabytes."""
    loans.to_csv(_file("tape.csv"), index=False)
    seconds, done = _process(_PRICE, "price", _file("tape.csv"), "--out", _file(out), repeats=repeats, source=source)
    return seconds, int(done.stdout.partition("VmHWM:")[2].split()[0]) / 1e6


def _copy(figures, out, repeats=1):
    """pandas reads the last tape and writes its result, given the figures in binary form."""
    np.savez(_file("figures.npz"), **figures)
    return _process(_COPY, _file("tape.csv"), _file("figures.npz"), _file(out), repeats=repeats)[0]


def _writers(result):
    """XlsxWriter is kept only while it is much faster than openpyxl on a tape."""
    rows = list(result.itertuples(index=False))
    sheets = [(of_rows("Loans", dict.fromkeys(result.columns, 2), rows), rows)]

    def streamed():  # openpyxl at its fastest with number formats: one style, and no checks on text
        book = Workbook(write_only=True)
        sheet = book.create_sheet()
        model = WriteOnlyCell(sheet)
        model.number_format = "#,##0.00"
        for row in rows:
            cells = [WriteOnlyCell(sheet, value) for value in row]
            for cell in cells:
                cell._style = copy(model._style)
            sheet.append(cells)
        book.save(_file("streamed.xlsx"))

    fast = timed(lambda: excel_sheets.write_large(_file("large.xlsx"), sheets), 3, process_time)[0]
    usual = timed(streamed, 3, process_time)[0]
    report(f"{len(rows):,} results by XlsxWriter", fast, "by openpyxl, streamed", usual, "2x", usual > 2 * fast)


def run():
    loans = plain_loans(LOANS)
    seconds = _price(loans, repeats=3)[0]
    result = pd.read_csv(_file("priced.csv")).drop(columns="error")
    figures = result.drop(columns=loans.columns)
    copied = _copy(figures, "copied.csv", 3)
    report("100,000 loans", seconds, "pandas reads the tape and writes the result", copied, "1x", seconds <= copied)

    large, gigabytes = _price(plain_loans(10 * LOANS))
    is_met = large <= 11 * seconds and gigabytes < 1
    report(f"1,000,000 loans, {gigabytes:.2f} GB", large, "100,000", seconds, "11x, 1 GB", is_met)

    mixed = _price(mixed_loans(LOANS), repeats=3)[0]
    if earlier := os.environ.get("RATEDESK_EARLIER"):  # a folder with an earlier release's source
        before = _price(mixed_loans(LOANS), repeats=3, source=earlier)[0]
        report("100,000 loans of every model", mixed, "the earlier release", before, "2x", before >= 2 * mixed)
    else:
        report("100,000 loans of every model", mixed, "of one model", seconds, "3x its time", mixed <= 3 * seconds)

    workbook = _price(loans[:IN_WORKBOOK], "priced.xlsx", 3)[0]
    copied = _copy(figures[:IN_WORKBOOK], "copied.xlsx", 3)
    report(f"{IN_WORKBOOK:,} loans to xlsx", workbook, "pandas copies them", copied, "1x", workbook <= copied)
    _writers(result[:IN_WORKBOOK])
