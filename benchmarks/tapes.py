"""`ratedesk price` as a whole process, files included."""

import os
import subprocess
import sys
from pathlib import Path

from openpyxl import Workbook

from benchmarks.engine import FIXED, made_up_loans
from benchmarks.timing import report, timed
from services.tables import excel_sheets
from services.tables.report import of_rows
from tests.recursion import clv

SAMPLED = 200


def _price(count):
    tape = Path(os.environ["RATEDESK_HOME"], "tape.csv")
    made_up_loans(count).to_csv(tape, index=False)
    script = (
        "import sys; from ui.launch import launch; assert launch(sys.argv[1:]) == 0; "
        "print(open('/proc/self/status').read())"
    )
    command = [sys.executable, "-c", script, "price", tape, "--out", tape.with_name("priced.csv")]
    seconds, done = timed(
        lambda: subprocess.run(command, capture_output=True, text=True, check=True), 3 if count < 10**6 else 1
    )
    return seconds, int(done.stdout.partition("VmHWM:")[2].split()[0]) / 1e6


def _plainly(row):
    monthly = {name: [1 - (1 - getattr(row, name) / 100) ** (1 / 12)] * 60 for name in ("pd", "prepay")}
    loan = (
        FIXED
        | monthly
        | {
            "amount": row.amount,
            "lgd": [row.lgd / 100] * 60,
            "capital": [0.09] * 60,
            "funding_rate": row.funding_rate / 100,
        }
    )
    loan |= {"q": 12, "periods": 60, "repayment": "annuity", "discount_rate": 0.1, "hurdle": 0.12, "tax": 0.25}
    loan |= dict.fromkeys(("phillips", "initial_balance", "partial_prepay", "revenue_tax", "periodic_fee"), 0)
    low, high = 0, 1
    while high - low > 1e-12:
        low, high = (low, (low + high) / 2) if clv(loan, (low + high) / 2) > 0 else ((low + high) / 2, high)
    return clv(loan, row.rate / 100), low


def _writers(count=3_000):
    """XlsxWriter is kept only while it is much faster than openpyxl on a tape."""
    loans = made_up_loans(count)
    rows = list(loans.itertuples(index=False))
    sheets = [(of_rows("Loans", dict.fromkeys(loans.columns, 2), rows), rows)]
    path = Path(os.environ["RATEDESK_HOME"], "tape.xlsx")

    def streamed():  # openpyxl at its fastest: no formats, and no checks on text
        book = Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        book.save(path)

    fast = timed(lambda: excel_sheets.write_large(path, sheets), 3)[0]
    usual = timed(lambda: excel_sheets.write(path, sheets), 3)[0]
    report(f"{count:,} loans by XlsxWriter", fast, "by openpyxl", usual, "2x", usual > 2 * fast)
    bare = timed(streamed, 3)[0]
    report("The same", fast, "by openpyxl, streamed with no formats", bare, "1x", bare > fast)


def run():
    _writers()
    seconds = _price(100_000)[0]
    plain = timed(lambda: [_plainly(row) for row in made_up_loans(SAMPLED).itertuples()], 3)[0] * 100_000 / SAMPLED
    report(
        "100,000 loans", seconds, f"plain recursion with bisection (from {SAMPLED})", plain, "50x", plain > 50 * seconds
    )
    large, gigabytes = _price(1_000_000)
    report(
        f"1,000,000 loans, {gigabytes:.2f} GB",
        large,
        "100,000",
        seconds,
        "12x, 2 GB",
        large < 12 * seconds and gigabytes < 2,
    )
