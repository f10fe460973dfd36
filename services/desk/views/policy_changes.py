"""What a policy is, and how it differs from another, in words."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from enum import Enum
from functools import lru_cache
from hashlib import sha256
from typing import Any, NamedTuple

from pydantic_core import to_json

from domain.errors import InputError
from domain.progress import SILENT, Progress
from services.desk.quoting.make import make_quote
from services.desk.quoting.request import Request, example_request
from services.desk.views.origin_words import origin_words
from services.desk.views.part_words import part_words
from services.language.numbers import PLAIN, NumberStyle
from services.language.words import label
from services.policy.base import Part, is_fitted, settings_of
from services.policy.file import sample_policy
from services.policy.model import Policy
from services.policy.origins import digest_of
from services.policy.part_text import part_text
from services.policy.parts import TITLES, Kind
from services.policy.products import Parts
from services.policy.signing import Published
from services.pricing.product_limits import lapse
from services.reports.reason_words import sentence
from services.tables.report import Report, of_rows


def _attached(value: Any, policy: Policy) -> "str | _Worded":
    """A fitted model by its origin, and a picture or file by being there. A few digits tell two alike apart."""
    if not value:
        return "none"
    words = "in place" if isinstance(value, str) else origin_words(policy.origin_of(digest_of(value)))
    whole = value if isinstance(value, str) else to_json(value).decode()
    return _Worded(words, f"{words} ({sha256(whole.encode()).hexdigest()[:6]})")


def _words(value: Any, style: NumberStyle) -> str:
    if isinstance(value, tuple):
        return "; ".join(_words(item, style) for item in value)
    if isinstance(value, bool) or value is None:
        return {True: "yes", False: "no", None: "none"}[value]
    return (
        style.short(value, 12)
        if isinstance(value, float | int)
        else label(value)
        if isinstance(value, Enum)
        else str(value)
    )


class _Worded(NamedTuple):
    """`words` may be rounded or cut short, so that only `exact` is sure to show a change."""

    words: str
    exact: str


def _loan_parts(parts: Parts, style: NumberStyle) -> Iterator[tuple[str, str | _Worded]]:
    for kind, title in TITLES.items():
        yield f"Officers may add > {title}", _words(kind in parts.allowed, style)
        if found := [item.part for item in parts.usual if item.kind is kind]:
            words = "; ".join(part_words(part, style) for part in found)
            yield f"Usual parts > {title}", _Worded(words, "; ".join(map(part_text, found)))
    for charge in parts.charges:
        words = part_words(charge.part, style).removeprefix(f"{charge.name}: ")
        yield f"Standard charges > {charge.name}", _Worded(words, part_text(charge.part))


def _settings(part: Part, policy: Policy, style: NumberStyle) -> Iterator[tuple[str, str | _Worded]]:
    for name, field in settings_of(type(part)).items():
        value, title = getattr(part, name), field.title or name
        if is_fitted(field) or "picture" in field.metadata or "workbook" in field.metadata:
            yield title, _attached(value, policy)
        elif isinstance(value, Parts):
            yield from _loan_parts(value, style)
        elif isinstance(value, Part):
            yield from ((f"{title} > {inner}", text) for inner, text in _settings(value, policy, style))
        elif isinstance(value, tuple) and value and isinstance(value[0], Part):
            for number, item in enumerate(value, start=1):
                key = getattr(item, "name", None) or f"{title}, row {number}"
                yield from (
                    (f"{title} > {key} > {inner}".replace(f"{title} > {title}", title), text)
                    for inner, text in _settings(item, policy, style)
                )
            if title == "Products":
                yield "Order of products", _words(tuple(item.name for item in value), style)
        elif value != ():
            yield title, _words(value, style)


def _told_apart(*sides: str | _Worded) -> list[str]:
    words = [side if isinstance(side, str) else side.words for side in sides]
    return words if words[0] != words[1] else [side if isinstance(side, str) else side.exact for side in sides]


def changes(before: Policy, after: Policy, style: NumberStyle) -> Report:
    """A row for each setting that differs, named as in the editor. A fitted model shows as its origin."""
    old, new = dict(_settings(before, before, style)), dict(_settings(after, after, style))
    rows = [
        (name, *_told_apart(old.get(name, "–"), new.get(name, "–")))
        for name in new | old
        if old.get(name) != new.get(name)
    ]
    return of_rows("What changes", dict.fromkeys(("Setting", "Before", "After")), rows)


def products_report(policy: Policy, style: NumberStyle) -> Report:
    """For a first policy, which has nothing to be compared with."""
    rows = [
        (
            product.name,
            f"{style.short(limits.min_amount)} to {style.short(limits.max_amount)}",
            f"{limits.min_term} to {limits.max_term}",
            limits.cut_off,
        )
        for product in policy.products
        for limits in [product.limits]
    ]
    return of_rows("Products", dict.fromkeys(("Product", policy.rules.currency, "Months", "Worst grade")), rows)


def description(policy: Policy, published: Published | None, today: date) -> list[tuple[str, str]]:
    """Captions and texts that identify a policy, and warn if it is not valid today. `published` is None if unsigned."""
    is_built_in = policy.is_sample and policy.fingerprint == sample_policy().fingerprint
    signed = (
        [
            ("Published by", published.publisher),
            ("Published on", published.day),
            ("Signer's fingerprint", published.signer),
        ]
        if published
        else [("Published by", "Nobody: it is " + ("the built-in sample" if is_built_in else "a draft"))]
    )
    dates = [
        ("Valid from", str(policy.valid_from or "any date")),
        ("Valid until", str(policy.valid_until or "any date")),
    ]
    warning = [("Warning", sentence(lapsed, PLAIN))] if (lapsed := lapse(policy, today)) else []
    return [
        ("Policy", policy.name),
        *warning,  # a small screen shows only the first lines
        *([("Version", str(policy.version))] if policy.version else []),
        *signed,
        ("Bank", policy.letterhead.bank),
        *dates,
        ("Policy's fingerprint", policy.fingerprint),
    ]


@lru_cache(maxsize=512)  # the policy in force is the same at every edit of the draft
def _example(policy: Policy, request: Request, today: date) -> tuple[float | None, Decimal | float | str]:
    """The floor; and the recommended rate, or else why there is none."""
    try:
        quote = make_quote(request, policy, today)
    except InputError as error:  # usual parts can each be sound, and yet not go together
        return None, str(error) if error.field in set(Kind) else "–"
    return quote.rates.floor, label(quote.decision) if quote.rates.recommended is None else quote.rates.recommended


def example_quotes(
    before: Policy | None, after: Policy, today: date, style: NumberStyle, progress: Progress = SILENT
) -> Report:
    """Each product's example loan at a middling grade."""
    policies = {"": after} if before is None else {" before": before, " after": after}

    def priced(policy: Policy, request: Request) -> tuple[float | None, str]:
        floor, rate = _example(policy, request, today)
        return floor, rate if isinstance(rate, str) else style.rate(rate)

    rows = []
    for place, product in enumerate(after.products):
        progress.step(place / len(after.products))
        usual, grade = product.usual, after.middling_grade(product)
        request = example_request(product, grade)
        floors, rates = zip(*(priced(policy, request) for policy in policies.values()), strict=True)
        rows.append((f"{product.name}, {style.short(usual.amount)}, {grade}", *floors, *rates))
    headings = [*(f"Floor{when}, %" for when in policies), *(f"Rate{when}" for when in policies)]
    return of_rows("Example quotes", {"Example": None} | dict.fromkeys(headings, 2), rows)


class RateMove(NamedTuple):
    """Recommended rates are percent; words say why there is none."""

    product: str
    grade: str
    term: int
    before: Decimal | float | str
    after: Decimal | float | str

    @property
    def change(self) -> float | None:
        """In points."""
        if isinstance(self.before, str) or isinstance(self.after, str):
            return None
        return round(float(self.after) - float(self.before), 8)


def _grid_loans(policy: Policy, progress: Progress) -> Iterator[tuple[tuple[str, str, int], Request]]:
    """Each product's example loan at its best, middling and worst grade; the middling one also for the longest term."""
    for place, product in enumerate(policy.products):
        middling, usual = policy.middling_grade(product), product.usual.term
        loans = (policy.grade_names[0], usual), (middling, usual), (middling, product.limits.max_term)
        for grade, term in dict.fromkeys((*loans, (product.limits.cut_off, usual))):
            progress.step(place / len(policy.products))
            yield (product.name, grade, term), replace(example_request(product, grade), term=term)


def rate_moves(before: Policy, after: Policy, today: date, progress: Progress = SILENT) -> Iterator[RateMove]:
    """Of a few grades and terms of each product."""
    for loan, request in _grid_loans(after, progress):
        yield RateMove(*loan, _example(before, request, today)[1], _example(after, request, today)[1])


def rate_grid(
    before: Policy | None, after: Policy, today: date, style: NumberStyle, progress: Progress = SILENT
) -> Report:
    """`rate_moves` as a table. A first policy has only its own rates."""

    def shown(rate: Decimal | float | str) -> str:
        return rate if isinstance(rate, str) else style.rate(rate)

    headings = {"Product": None, "Grade": None, "Months": 0}
    if before is None:
        rates = [(*loan, shown(_example(after, request, today)[1])) for loan, request in _grid_loans(after, progress)]
        return of_rows("Rates, before and after", headings | {"Rate": 2}, rates)
    moves = rate_moves(before, after, today, progress)
    rows = [(*move[:3], shown(move.before), shown(move.after), move.change) for move in moves]
    return of_rows("Rates, before and after", headings | {"Rate before": 2, "Rate after": 2, "Change, points": 2}, rows)
