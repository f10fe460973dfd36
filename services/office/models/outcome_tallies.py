"""How offers fared: wins, discounts, exceptions, and why the rest were lost. Shares are in percent."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from services.tables.report import Report, of_rows

_NOT_GIVEN = "Not given"
_MOST_REASONS = 12


class Tally(NamedTuple):
    """A figure is None where no row gives it."""

    name: str
    offers: int
    win_rate: float | None
    rate: float | None
    discount: float | None  # points under the recommended rate
    exceptions: float | None
    competitor_rates: int
    over_competitor: float | None  # points


def _mean(values: pd.Series) -> float | None:
    return float(values.mean()) if values.notna().any() else None


def tally(name: str, rows: pd.DataFrame) -> Tally:
    return Tally(
        name,
        len(rows),
        _mean(100 * rows["accepted"]),
        _mean(rows["rate"]),
        _mean(rows["recommended_rate"] - rows["rate"]),
        _mean(100 * rows["exception"]),
        int(rows["competitor_rate"].count()),
        _mean(rows["rate"] - rows["competitor_rate"]),
    )


def _groups(rows: pd.DataFrame, column: str) -> list[tuple[str, pd.DataFrame]]:
    """Names that differ only in case are one, under the commonest spelling."""
    names = rows[column].replace("", _NOT_GIVEN)
    return [(names[part.index].mode().iloc[0], part) for _, part in rows.groupby(names.str.casefold())]


def tallies(rows: pd.DataFrame, column: str, order: Sequence[str] = ()) -> list[Tally]:
    """One for each value of the column: in `order` if there is one, else by name."""
    found = [tally(name, part) for name, part in _groups(rows, column)]
    return sorted(found, key=lambda each: order.index(each.name)) if order else found


def tally_report(heading: str, found: Sequence[Tally]) -> Report:
    headings = {heading: None, "Offers": 0, "Won, %": 1, "Mean rate, %": 2, "Discount": 2, "Exceptions, %": 1}
    return of_rows(
        f"By {heading.lower()}",
        headings | {"Rival known": 0, "Over rivals": 2},
        found,
        ["Discount: mean points under the recommended rate. Over rivals: mean points above a rival's rate, if known."],
    )


def lost_reasons(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """The commonest first. Officers may use their own words, so the rarest are put together."""
    lost = rows[rows["accepted"] == 0]
    groups = sorted(_groups(lost, "lost_reason"), key=lambda group: -len(group[1]))
    if rare := groups[_MOST_REASONS:]:
        groups = [*groups[:_MOST_REASONS], ("Other reasons", pd.concat([part for _, part in rare]))]
    return [
        {
            "reason": name,
            "offers": len(part),
            "share": 100 * len(part) / len(lost),
            "competitor_rates": int(part["competitor_rate"].count()),
            "competitor_rate": _mean(part["competitor_rate"]),
            "over_competitor": _mean(part["rate"] - part["competitor_rate"]),
        }
        for name, part in groups
    ]


def lost_report(reasons: Sequence[dict[str, Any]]) -> Report:
    headings = {"Reason": None, "Offers": 0, "Of those lost, %": 1, "Rival known": 0, "Rivals' rate, %": 2}
    return of_rows("Why offers were lost", headings | {"Over rivals": 2}, [list(each.values()) for each in reasons])
