"""A scorecard with pairs beside the plain one, and each pair's table."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from domain.errors import listed
from domain.rating.card import Block, Coding, Side
from services.language.numbers import NumberStyle
from services.office.models.scorecards import ScorecardFit
from services.policy.rating import Scorecard
from services.reports.findings import Section
from services.tables.report import Report, of_rows

_MOST_NAMED = 6


def band_names(edges: tuple[float, ...], style: NumberStyle) -> list[str]:
    shown = [style.short(edge, 12) for edge in edges]
    if not shown:
        return ["any value"]
    return [f"under {shown[0]}", *(f"{low} to under {high}" for low, high in pairwise(shown)), f"{shown[-1]} or more"]


def not_monotone(card: Scorecard) -> list[str]:
    """The factors in which a higher number can both raise and lower the score."""
    return [term.name for block in card.blocks for term in block.terms if not block.is_monotone(term)]


def pair_data(fit: ScorecardFit) -> dict[str, Any]:
    return {
        "pairs": [[pair.rows.factor, pair.columns.factor] for pair in fit.card.pairs],
        "plain_auc": (fit.plain or fit).held_out_auc,
        "not_monotone": not_monotone(fit.card),
    }


def pair_cautions(fit: ScorecardFit, plain: ScorecardFit) -> Iterator[str]:
    gains = [ours.accuracy - its.accuracy for ours, its in zip(fit.folds, plain.folds, strict=True)]
    if np.mean(gains) <= np.std(gains, ddof=1) / np.sqrt(len(gains)):
        yield "On held-out rows the pairs do not clearly beat the plain card. Prefer the plain one."
    if turning := not_monotone(fit.card):
        named = turning[:_MOST_NAMED] + [f"{len(turning) - _MOST_NAMED} more"] * (len(turning) > _MOST_NAMED)
        yield (
            f"The card with pairs is not monotone in {listed(named, 'and')}: a higher value can raise the score or "
            "lower it. See Cards and Pairs."
        )


def pair_sections(fit: ScorecardFit, plain: ScorecardFit, style: NumberStyle) -> list[Section]:
    (block,) = fit.card.blocks
    return [
        Section("Cards", [_cards(fit, plain), _shapes(fit.card, plain.card)]),
        Section("Pairs", [_cells(block, style)]),
    ]


def _cards(fit: ScorecardFit, plain: ScorecardFit) -> Report:
    rows = [
        (
            name,
            its.held_out_auc,
            len(its.card.terms),
            len(its.card.pairs),
            len(not_monotone(its.card)),
            its.tests.chi_square_p,
        )
        for name, its in (("Pairs", fit), ("Plain", plain))
    ]
    headings = {"Card": None, "AUC, held out": 3, "Factors": 0, "Pairs": 0, "Not monotone": 0, "Chi-square p": 3}
    note = "Both are tested on the same folds, and each fold chooses its own pairs. The rest is of the card with pairs."
    return of_rows("Cards", headings, rows, [note])


def _shapes(paired: Scorecard, plain: Scorecard) -> Report:
    def shapes(card: Scorecard) -> dict[str, str]:
        turning = not_monotone(card)
        return {
            term.name: "Text" if term.coding.categories else "Not monotone" if term.name in turning else "Monotone"
            for term in card.terms
        }

    (block,), before, after = paired.blocks, shapes(plain), shapes(paired)
    rows = [
        (
            term.name,
            before.get(term.name, "Not used"),
            after[term.name],
            ", ".join(other.factor for _, other, _ in block.tables(term)),
        )
        for term in block.terms
    ]
    note = "Monotone: a higher value moves the score one way only, whatever the other answers are."
    return of_rows("Shapes", dict.fromkeys(("Factor", "Plain card", "With pairs", "Paired with")), rows, [note])


def _side_names(side: Side, coding: Coding, style: NumberStyle) -> list[str]:
    grouped = [
        ", ".join(name for name, its in zip(coding.categories, side.groups, strict=True) if its == band)
        for band in range(side.ordinary_bands)
    ]
    names = grouped if side.groups else band_names(side.edges, style)
    return [*names, "(missing)", *(f"code {style.short(code)}" for code, _ in coding.codes)]


def _cells(block: Block, style: NumberStyle) -> Report:
    rows = []
    for number, pair in enumerate(block.pairs, 1):
        down, across = (_side_names(side, block.codings[side.factor], style) for side in (pair.rows, pair.columns))
        rows += [
            (number, pair.rows.factor, down[row], pair.columns.factor, across[column], block.slope * float(effect))
            for (row, column), effect in np.ndenumerate(pair.effects)
            if effect
        ]
    note = (
        "Points for an otherwise average borrower, on top of each factor's own; more is riskier. They are log-odds "
        f"times {style.number(block.slope, 3)}, and shrink towards the ends of the score. A band not shown has none."
    )
    headings = {"Pair": 0, "Factor": None, "Band": None, "With": None, "Its band": None, "Points": 1}
    return of_rows("Pairs", headings, rows, [note])
