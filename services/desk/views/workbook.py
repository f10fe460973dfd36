"""The customer's workbook: RateDesk's own, or the bank's template with its named cells filled."""

from base64 import b64decode, b64encode
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from domain.errors import InputError, listed
from services.desk.quoting.quote import Quote
from services.desk.views.offer_words import OfferWords
from services.desk.views.sheets import require_offer
from services.language.numbers import PLAIN, NumberStyle
from services.policy.model import TEMPLATE_BYTES, Policy
from services.system.files import read_bytes, write_bytes
from services.tables.cells import Percent
from services.tables.report import Series, facts
from services.tables.template import Template, starter
from services.tables.writer import write_reports


class _Cell(NamedTuple):
    caption: str
    read: Callable[[OfferWords], Any]
    is_money: bool = False


def _as_printed(rate: float) -> Percent:
    return Percent(float(PLAIN.number(rate, 2).replace(",", "").replace("−", "-")))


_CELLS = {
    "bank": _Cell("Bank", lambda words: words.quote.policy.letterhead.bank),
    "reference": _Cell("Reference", lambda words: words.quote.reference),
    "borrower": _Cell("Borrower", lambda words: words.quote.request.name),
    "product": _Cell("Product", lambda words: words.quote.offer.product),
    "issued": _Cell("Issued", lambda words: words.quote.issued),
    "valid_until": _Cell("Valid until", lambda words: words.quote.expires),
    "currency": _Cell("Currency", lambda words: words.quote.policy.rules.currency),
    "amount": _Cell("Amount or limit", lambda words: words.amount, True),
    "cash_received": _Cell("Cash you receive", lambda words: words.quote.offer.advance.cash_received, True),
    "term": _Cell("Term", lambda words: words.term),
    "interest_rate": _Cell("Interest rate", lambda words: Percent(float(words.quote.offer.rate))),
    "rate_basis": _Cell("Rate basis", lambda words: words.rate_kind),
    "apr": _Cell("APR", lambda words: _as_printed(words.quote.offer.apr)),
    "payment": _Cell("Payment", lambda words: words.quote.offer.payment, True),
    "payments": _Cell("Payments", lambda words: words.payments),
    "start_date": _Cell("Start", lambda words: words.quote.offer.terms.start),
    "first_due": _Cell("First payment", lambda words: words.quote.offer.schedule.rows[0].date),
    "last_due": _Cell("Last payment", lambda words: words.quote.offer.schedule.rows[-1].date),
    "upfront_fee": _Cell("Upfront fee", lambda words: words.quote.offer.fee, True),
    "total_interest": _Cell("Total interest", lambda words: words.quote.offer.schedule.total_interest, True),
    "total_cost": _Cell("Total cost of credit", lambda words: words.quote.offer.total_cost, True),
    "total_repayable": _Cell("Total repayable", lambda words: words.quote.offer.total_repayable, True),
}
# Headings and the starter's widths. They are the same for every loan, so that a template's formulas can rely on them.
_TABLES = {
    "schedule": {"No.": 6, "Date": 12}
    | dict.fromkeys(("Payment", "Interest", "Principal", "Charges", "Drawn", "Balance"), 16),
    "terms": {"Item": 24, "Value": 70},
}
_WIDTHS = dict.fromkeys([*_CELLS, "notices"], 0) | {name: len(headings) for name, headings in _TABLES.items()}


def _filled(template: Template, words: OfferWords) -> bytes:
    decimals, schedule = words.quote.policy.rules.decimals, words.schedule()
    for name, cell in _CELLS.items():
        template.fill(name, cell.read(words), decimals if cell.is_money else None)
    columns, zeros = {column.heading: column for column in schedule.columns}, Series("", [0] * len(schedule), decimals)
    template.fill_table("schedule", [columns.get(heading, zeros) for heading in _TABLES["schedule"]])
    template.fill_table("terms", facts("Terms", words.full_terms()).columns)
    template.show("notices", words.workbook_notes())
    return template.content()


def write_workbook(path: Path, quote: Quote, policy: Policy, style: NumberStyle) -> None:
    """In the template of `policy`, if it has one and the name ends in .xlsx. InputError if there is no offer."""
    require_offer(quote, style)
    words = OfferWords(quote, style)
    if policy.excel_template and path.suffix.lower() == ".xlsx":
        write_bytes(path, _filled(Template(b64decode(policy.excel_template), _WIDTHS), words))
    else:
        write_reports(path, words.workbook())


def read_template(path: Path) -> tuple[str, str]:
    """The file as the policy keeps it, and what to tell whoever chose it. InputError if it cannot be used."""
    content = read_bytes(path, TEMPLATE_BYTES)
    template = Template(content, _WIDTHS)
    if not content.startswith(b"PK"):
        raise InputError("The template is not an .xlsx workbook.")
    lines = [f"RateDesk will fill {len(template.known)} of its {len(_WIDTHS)} names."]
    if template.unknown:
        lines.append(f"It does not know these, and will leave them as they are: {listed(template.unknown, 'and')}.")
    if "notices" not in template.known:
        lines.append('No cell is named "notices", so they will have a sheet of their own.')
    return b64encode(content).decode(), " ".join(lines)


def write_starter(path: Path) -> None:
    """A template with every name in place."""
    captions = {"notices": "Please note"} | {name: cell.caption for name, cell in _CELLS.items()}
    write_bytes(path, starter("Quote", captions, _TABLES))
