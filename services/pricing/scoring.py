"""Rates borrowers with a policy's scorecard. It imports nothing that fits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from domain.arrays import Array
from domain.errors import InputError, listed
from domain.rating.card import score
from services.language.numbers import NumberStyle
from services.policy.model import Policy
from services.policy.products import Product
from services.policy.rating import Caption, Scorecard
from services.pricing.grades import place_by_pd

Answers: TypeAlias = tuple[tuple[str, float | str], ...]
_REASONS, _LEAST_POINTS = 3, 0.5


@dataclass(frozen=True)
class Rating:
    score: float
    pd: float
    grade: str
    base: float
    points: tuple[tuple[str, str, float], ...]  # factor, value, points
    reasons: tuple[str, ...]
    warnings: tuple[str, ...]
    is_thin: bool  # under half of its factors were given


def scorecard_of(product: Product) -> Scorecard:
    if product.scorecard is None:
        raise InputError(f"{product.name} has no scorecard in this policy.", "product")
    return product.scorecard


def value_words(value: float | str, caption: Caption, style: NumberStyle) -> str:
    if isinstance(value, str) or np.isnan(value):
        return value if isinstance(value, str) and value else "not given"
    unit = caption.unit if caption.unit in ("", "%") else f" {caption.unit}"
    return style.short(value, 2 if abs(value) >= 1 else 4) + unit


def finite(ratios: Mapping[str, float], card: Scorecard) -> dict[str, float]:
    """The card's ratios. An infinite one, such as the cover of no debt, takes the end of the range seen in fitting."""
    ends = {term.name: (np.floor(term.coding.low), np.ceil(term.coding.high)) for term in card.terms}
    return {
        name: value if np.isfinite(value) else float(ends[name][value > 0])
        for name, value in ratios.items()
        if name in ends
    }


class Ratings:
    def __init__(self, card: Scorecard, values: Mapping[str, Array], policy: Policy, style: NumberStyle) -> None:
        self._terms, self._values, self._style = card.terms, values, style
        self.captions = [card.caption(term.name) for term in card.terms]
        self.scores = score(card.blocks, values)
        self.pd = 100 * card.calibration.pd(self.scores.score)
        self.grades = np.array(policy.grade_names, dtype=object)[place_by_pd(policy, self.pd)]
        self._worst_first = np.argsort(-self.scores.shortfall, axis=1)

    def value(self, row: int, place: int) -> str:
        return value_words(self._values[self._terms[place].name][row], self.captions[place], self._style)

    def reasons(self, row: int) -> list[str]:
        """The factors that hold the rating back most."""
        places = [place for place in self._worst_first[row] if self.scores.shortfall[row, place] >= _LEAST_POINTS]
        # A gap that scores as average is no reason.
        places = [place for place in places if self.scores.points[row, place] or self.value(row, place) != "not given"]
        return [f"{self.captions[place].label} is {self.value(row, place)}" for place in places[:_REASONS]]

    def warnings(self) -> Iterator[str]:
        for term, caption in zip(self._terms, self.captions, strict=True):
            values = self._values[term.name]
            if unseen := sorted(set(values[term.coding.bins(values) == -2])):
                yield f"{caption.label}: {listed(unseen[:5], 'and')} was never seen in fitting, and scores as average."


def rate_borrower(answers: Answers, product: Product, policy: Policy, style: NumberStyle) -> Rating:
    card, given = scorecard_of(product), dict(answers)
    if unknown := given.keys() - {term.name for term in card.terms}:
        raise InputError(f"The scorecard has no factor {listed(sorted(unknown))}. Rate the borrower again.", "grade")
    values = {}
    for term in card.terms:
        is_text = bool(term.coding.categories)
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
    rated = Ratings(card, values, policy, style)
    points = [
        (caption.label, rated.value(0, place), float(rated.scores.points[0, place]))
        for place, caption in enumerate(rated.captions)
    ]
    blank = len(card.terms) - len(given)
    gaps = [f"{blank} of {len(card.terms)} factors are not given, and score as missing values."] if blank else []
    return Rating(
        float(rated.scores.score[0]),
        float(rated.pd[0]),
        rated.grades[0],
        rated.scores.base,
        tuple(sorted(points, key=lambda line: -line[2])),
        tuple(rated.reasons(0)),
        tuple(gaps),
        2 * blank > len(card.terms),
    )
