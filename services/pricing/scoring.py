"""Rates borrowers with a policy's scorecard. It imports nothing that fits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np

from domain.arrays import Array
from domain.errors import InputError, listed
from domain.rating.card import Term, score
from services.policy.model import Policy
from services.policy.products import Product
from services.policy.rating import Caption, Scorecard
from services.policy.ties import Tie
from services.pricing.grades import place_by_pd, place_of, places_of
from services.pricing.reasons import FactorsMissing, FarOutside, Reason, Recorded

Answers: TypeAlias = tuple[tuple[str, float | str], ...]
_REASONS, _LEAST_POINTS = 3, 0.5


class Factor(NamedTuple):
    """An answer and its points; more points mean more risk. `value` is None where it was not given."""

    label: str
    value: float | str | None
    unit: str
    points: float


@dataclass(frozen=True)
class Rating:
    """A score from 0 to 100, lower being better, and a PD in percent. `base` and the points sum to the score."""

    score: float
    pd: float
    grade: str
    base: float
    points: tuple[Factor, ...]  # most points first
    reasons: tuple[Factor | Recorded, ...]  # what holds it back most
    warnings: tuple[Reason, ...]
    is_thin: bool  # under half of its factors were given


class LoanFacts(NamedTuple):
    """What a scorecard can take from the loan: money, months, percent (None if unsecured), and the grade chosen."""

    amount: float
    term: float
    ltv: float | None
    grade: str


def grade_category(term: Term, grade: str, policy: Policy) -> str:
    """The factor's category that lies nearest this grade on the master scale."""
    place, places = place_of(policy, grade), places_of(policy, term.coding.categories)
    if places is None:
        raise InputError(f"The scorecard's {term.name} has grades that are not on the master scale. Refit it.", "grade")
    return term.coding.categories[int(np.abs(np.array(places) - place).argmin())]


def _from_loan(term: Term, tie: Tie, loan: LoanFacts, product: Product, policy: Policy) -> float | str:
    if tie is Tie.PRODUCT:
        return product.name
    if tie is Tie.GRADE:
        if not loan.grade:
            raise InputError("Choose the grade: this scorecard starts from it.", "grade")
        return grade_category(term, loan.grade, policy)
    figure = getattr(loan, tie.fact)
    return np.nan if figure is None else figure / tie.size


def scorecard_of(product: Product) -> Scorecard:
    """Raises InputError where the product has none."""
    if product.scorecard is None:
        raise InputError(f"{product.name} has no scorecard in this policy.", "product")
    return product.scorecard


def finite(ratios: Mapping[str, float], card: Scorecard) -> dict[str, float]:
    """The card's ratios. An infinite one, such as the cover of no debt, takes the end of the range seen in fitting."""
    ends = {term.name: (np.floor(term.coding.low), np.ceil(term.coding.high)) for term in card.terms}
    return {
        name: value if np.isfinite(value) else float(ends[name][value > 0])
        for name, value in ratios.items()
        if name in ends
    }


def _is_far(term: Term, caption: Caption, values: Array) -> Array:
    """Far outside what was fitted, or past what the caption says is possible."""
    is_far = term.coding.is_far(values)
    for limit, is_past in ((caption.least, np.less), (caption.most, np.greater)):
        if limit is not None and not term.coding.categories:
            is_far |= is_past(values, limit) & ~term.coding.is_code(values)
    return is_far


class Ratings:
    """Many borrowers at once. `values` has a column for each factor; `pd` is percent."""

    def __init__(self, card: Scorecard, values: Mapping[str, Array], policy: Policy) -> None:
        self._terms, self._values = card.terms, values
        self._captions = [card.caption(term.name) for term in card.terms]
        self.scores = score(card.blocks, values)
        self.pd = 100 * card.calibration.pd(self.scores.score)
        self.grades = np.array(policy.grade_names, dtype=object)[place_by_pd(policy, self.pd)]
        self.is_far = np.column_stack(
            [_is_far(term, card.caption(term.name), values[term.name]) for term in card.terms]
        )
        self._worst_first = np.argsort(-self.scores.shortfall, axis=1)

    def factor(self, row: int, place: int) -> Factor:
        value, caption = self._values[self._terms[place].name][row], self._captions[place]
        given = (value or None) if isinstance(value, str) else None if np.isnan(value) else float(value)
        return Factor(caption.label, given, caption.unit, float(self.scores.points[row, place]))

    def reasons(self, row: int) -> list[Factor]:
        """The factors that hold the rating back most."""
        places = (place for place in self._worst_first[row] if self.scores.shortfall[row, place] >= _LEAST_POINTS)
        factors = (self.factor(row, place) for place in places)
        # A gap that scores as average is no reason.
        return list(islice((factor for factor in factors if factor.points or factor.value is not None), _REASONS))

    def far_outside(self, row: int) -> list[FarOutside]:
        """The answers that are far outside what was fitted. Each scores as the nearer end of its range."""
        return [
            FarOutside(caption.label, float(self._values[term.name][row]), term.coding.low, term.coding.high)
            for term, caption, is_far in zip(self._terms, self._captions, self.is_far[row], strict=True)
            if is_far
        ]

    def unseen(self) -> Iterator[tuple[str, list[str]]]:
        """Each factor's label, with the categories that fitting never met. They score as average."""
        for term, caption in zip(self._terms, self._captions, strict=True):
            values = self._values[term.name]
            if unseen := sorted(set(values[term.coding.bins(values) == -2])):
                yield caption.label, unseen


def rate_borrower(answers: Answers, product: Product, policy: Policy, loan: LoanFacts | None = None) -> Rating:
    """On the product's scorecard. A factor left out of `answers` scores as a missing value.

    A factor that is tied to the loan comes from `loan`, whatever `answers` say of it.
    """
    card, given = scorecard_of(product), dict(answers)
    if unknown := given.keys() - {term.name for term in card.terms}:
        raise InputError(f"The scorecard has no factor {listed(sorted(unknown))}. Rate the borrower again.", "grade")
    values, ties = {}, card.ties
    for term in card.terms:
        is_text = bool(term.coding.categories)
        if term.name in ties:
            if loan is None:
                raise InputError("This scorecard needs the loan as well as the answers.", "grade")
            known = _from_loan(term, ties[term.name], loan, product, policy)
            values[term.name] = np.array([known], dtype=object if is_text else float)
            continue
        value = given.get(term.name, "" if is_text else np.nan)
        if isinstance(value, str) != is_text:
            raise InputError(f"{term.name} must be {'text' if is_text else 'a number'}.", "grade")
        caption = card.caption(term.name)
        if isinstance(value, str):
            if term.coding.bins(np.array([value], dtype=object))[0] == -2:
                raise InputError(f"{term.name} must be {listed(term.coding.categories)}.", "grade")
        elif (caption.least is not None and value < caption.least) or (
            caption.most is not None and value > caption.most
        ):
            raise InputError(f"{term.name} cannot be {value:g}.", "grade")
        values[term.name] = np.array([value], dtype=object if is_text else float)
    rated = Ratings(card, values, policy)
    points = [rated.factor(0, place) for place in range(len(card.terms))]
    asked = len(card.terms) - len(ties)
    blank = asked - len(given.keys() - ties.keys())
    gaps = [FactorsMissing(blank, asked)] if blank else []
    return Rating(
        float(rated.scores.score[0]),
        float(rated.pd[0]),
        rated.grades[0],
        rated.scores.base,
        tuple(sorted(points, key=lambda factor: -factor.points)),
        tuple(rated.reasons(0)),
        (*gaps, *rated.far_outside(0)),
        2 * blank > asked,
    )
