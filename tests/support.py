"""What several test files need."""

import json
import shlex
from datetime import date
from decimal import Decimal
from pathlib import Path

from pypdfium2 import PdfDocument

from services.desk.quoting.make import make_quote
from services.desk.quoting.request import Request
from services.desk.views.summary import Summary
from services.language.numbers import PLAIN
from services.policy.model import checked_policy
from services.tables.columns import ReadOptions
from services.tables.reader import report_source, source_of
from services.tables.report import Report
from ui.launch import launch

FIXTURES = Path(__file__).parent / "fixtures"
KNOWN = FIXTURES / "known"
TODAY = date(2027, 1, 15)


def words_in(line):
    """As a shell splits it, except that a backslash stays, as it must in a Windows path."""
    return shlex.split(line.replace("\\", "\\\\"))


class CommandLine:
    def __init__(self, capture):
        self._capture = capture

    def run(self, line, *more):
        try:
            self.status = launch([*words_in(line), *map(str, more)])
        except SystemExit as stop:
            self.status = stop.code
        self.out, self.err = self._capture.readouterr()
        return self.status

    def json(self, line, *more, status=0):
        assert self.run(line, *more, "--json") == status, self.err
        return json.loads(self.out, parse_constant=lambda name: 1 / 0)

    def refusal(self, line, *more):
        assert self.run(line, *more) == 2, self.out + self.err
        assert not self.out
        return self.err


def edited(policy, changes):
    """The policy with settings replaced, each named by its path: "products.0.limits.max_rate"."""
    content = policy.model_dump(mode="json")
    for path, value in changes.items():
        *steps, last = [int(step) if step.isdigit() else step for step in path.split(".")]
        place = content
        for step in steps:
            place = place[step]
        place[last] = value
    return checked_policy(content)


def request(amount=50_000, term=60, grade="Baa2", **terms):
    money = ("rate", "balloon", "collateral_value", "periodic_fee")
    terms = {
        name: Decimal(str(value)) if name in money and value is not None else value for name, value in terms.items()
    }
    return Request(Decimal(str(amount)), term, grade, **terms)


def quote_for(policy, **terms):
    return make_quote(request(**terms), policy, TODAY)


def words_of(quote):
    return Summary(quote, PLAIN)


def pdf_pages(path):
    with PdfDocument(Path(path).read_bytes()) as document:
        return [" ".join(page.get_textpage().get_text_range().replace("\ufffe", "-").split()) for page in document]


def table_of(content, columns=(), **options):
    """A table from CSV text, a DataFrame or a Report."""
    if isinstance(content, Report):
        source = report_source(content)
    else:
        source = source_of((content if isinstance(content, str) else content.to_csv(index=False)).encode(), "t.csv")
    return source.full_table(columns, ReadOptions(**options))
