"""Finds rows and columns that sum up the others, by their arithmetic and their label.

A label or a missing name makes a row suspect, and then a little arithmetic settles it. A row with an id or a date
like the others' is data whatever it adds up to. Any other needs a match that is too close to be chance.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

import numpy as np
import pandas as pd

from domain.arrays import Array
from services.tables.cells import text_of
from services.tables.figures import WrittenColumn
from services.tables.shapes import Shape, column_shapes, is_figure

TOTAL_WORDS = r"(?:grand |sub-? ?)?(?:totals?|sum|summe|zwischensumme|gesamt|insgesamt|totale|totaal)\b"
# These can also be a borrower's name or a category.
_STATISTIC_WORDS = (
    r"(?:(?:weighted|wtd\.?|simple) )?(?:average|avg|mean|median|min|minimum|max|maximum|count|overall|variance|"
    r"st(?:d|andard)?\.? ?dev(?:iation)?|std|sd|mittelwert|durchschnitt|moyenne|promedio)\b"
)
_LABEL = re.compile(rf"\b(?:{TOTAL_WORDS}|{_STATISTIC_WORDS})", re.IGNORECASE)
_BARE_LABEL = re.compile(rf"(?:{TOTAL_WORDS}|{_STATISTIC_WORDS}|all\b)(?: rated| grades| ratings)?\W*", re.IGNORECASE)
_MIDWAY_LABELS = ("tota", "sum", "gesamt", "average", "mean", "avg")
_MIDWAY = re.compile("|".join(_MIDWAY_LABELS))
_LABEL_COLUMNS = 3
_LAST_ROWS = 12  # where statistics stand
_MOST_SUSPECTS = 5000  # more than this are a kind of data
_MOST_COLUMNS = 12  # that are added up
_SAMPLED_ROWS = 300
_BEYOND_CHANCE = 4.5  # digits that agree
_STATISTICS: dict[str, Callable[..., Array]] = {
    "a total": np.sum,
    "an average": np.mean,
    "a median": np.median,
    "a minimum": np.min,
    "a maximum": np.max,
}


def labelled_rows(cells: Array, rows: Array, filled: Array) -> Iterator[int]:
    """The places in `rows` whose first cell has a word such as "total"."""
    is_open = np.ones(len(rows), dtype=bool)
    for column in np.flatnonzero(filled.any(axis=0))[:_LABEL_COLUMNS]:
        places = np.flatnonzero(filled[rows, column] & is_open)
        is_open[places] = False
        texts = cells[rows[places], column].tolist()
        try:
            whole = "\n".join(texts).lower()
        except TypeError:
            whole = "\n".join(texts := [cell if isinstance(cell, str) else "" for cell in texts]).lower()
        start = 0 if any(word in whole for word in _MIDWAY_LABELS) else max(len(texts) - _LAST_ROWS, 0)
        near = {text for text in set(texts[start:]) if _MIDWAY.search(text.lower())}
        labels = set(filter(_LABEL.search, near.union(texts[-_LAST_ROWS:])))
        yield from (int(places[at]) for at in range(start, len(texts)) if texts[at] in labels)


def _values(cells: Array) -> Array:
    codes, distinct = pd.factorize(cells)
    written = WrittenColumn(distinct)
    # A mark in doubt is taken the same way in the parts and in their total, so either will do.
    return written.figures(written.mark or ".").values[codes]


def _grain(value: float) -> float:
    """The worth of its last digit that is not zero."""
    return 10.0 ** int(Decimal(f"{value:.12g}").normalize().as_tuple().exponent)


def _agrees(value: float, parts: Array, statistic: str) -> bool:
    """To within the rounding of the value and of its parts."""
    grain, worked = _grain(value), float(_STATISTICS[statistic](parts))
    slack = max(0.51 * min(grain, 1), min(grain / 2, 0.002 * abs(value)))
    if statistic == "a total":
        slack = min(max(slack, 0.6 * min(grain, 1) * len(parts) ** 0.5), 0.01 * abs(value))
        return int(np.count_nonzero(parts)) > 1 and value != 0 and abs(value - worked) <= slack
    if statistic in ("an average", "a median") and grain < 0.01:  # its parts may be rounded as finely as itself
        slack = max(slack, grain)
    return abs(value - worked) <= slack


class _Body:
    """The rows under the headings. A column's figures are read only when a suspect row needs them."""

    def __init__(self, cells: Array, rows: Array, is_data: Array) -> None:
        self.cells, self.rows, self.is_data = cells, rows, is_data.copy()
        data = rows[is_data]
        self.sample = cells[data[: max(len(data) - min(_LAST_ROWS, len(data) // 3), 1)][:_SAMPLED_ROWS]]
        self.shapes = column_shapes(self.sample)
        self.figures = [at for at, shape in enumerate(self.shapes) if shape in (Shape.FIGURES, Shape.SERIAL)]
        self.names = [at for at, shape in enumerate(self.shapes) if shape in (Shape.SERIAL, Shape.CODES, Shape.WORDS)]
        self.names = [at for at in self.names if np.mean(self.sample[:, at] != "") > 0.6]
        self._read: dict[int, Array] = {}

    def column(self, column: int) -> Array:
        if column not in self._read:
            self._read[column] = _values(self.cells[self.rows, column])
        return self._read[column]

    def is_nameless(self, place: int, column: int) -> bool:
        text = text_of(self.cells[self.rows[place], column])
        return not text or (self.shapes[column] is not Shape.WORDS and not any(map(str.isdigit, text)))

    def _has_own_id(self, place: int) -> bool:
        """A first column of numbers may be amounts, but a long one's total is not next to its last entry."""
        if not self.names or self.shapes[lead := self.names[0]] is Shape.WORDS or self.is_nameless(place, lead):
            return False
        if self.shapes[lead] is Shape.CODES:
            return True
        before, own = (text_of(self.cells[self.rows[at], lead]) for at in (place - 1, place))
        return place > _SAMPLED_ROWS and len(before) == len(own) and before[:-2] == own[:-2]

    def _may_cover_all(self, place: int, columns: list[int]) -> bool:
        """Whether a sample allows that the row is a sum or a mean, which spares reading a long file's columns."""
        sample, near = np.append(self.rows[: place : 1 + place // _SAMPLED_ROWS], self.rows[place]), []
        for column in columns:
            values = _values(self.cells[sample, column])
            own, parts = values[-1], values[:-1][~np.isnan(values[:-1])]
            if len(parts) and abs(own) > 0.5 * abs(parts.sum()) and abs(own) > np.abs(parts).max():
                return True
            near.append(not len(parts) or abs(own - parts.mean()) <= 0.3 * parts.std() + 1e-9)
        return all(near)

    def summary(self, place: int, spans: Sequence[slice], *, is_labelled: bool, is_last: bool) -> str:
        """What the row is of the data in one of the spans, or nothing."""
        row = self.cells[self.rows[place]]
        if not is_labelled and self._has_own_id(place):
            return ""
        columns = [column for column in self.figures if is_figure(row[column])][:_MOST_COLUMNS]
        is_suspect = is_labelled or any(self.is_nameless(place, column) for column in self.names)
        if not is_suspect and place > _SAMPLED_ROWS and not self._may_cover_all(place, columns):
            return ""
        if columns and not is_last and not is_labelled:
            columns = [columns[int(np.nan_to_num(np.abs(_values(row[columns]))).argmax())]]
        for span in spans:
            pairs = {}
            for column in columns:
                values = self.column(column)
                parts = values[span][self.is_data[span] & ~np.isnan(values[span])]
                if len(parts) and not np.isnan(values[place]):
                    pairs[column] = float(values[place]), parts
            for statistic in list(_STATISTICS)[: None if is_last or is_labelled else 1]:
                if pairs and self._is(statistic, place, pairs, is_labelled):
                    return statistic
        return ""

    def _is(self, statistic: str, place: int, pairs: dict[int, tuple[float, Array]], is_labelled: bool) -> bool:
        agreeing = {column: pair for column, pair in pairs.items() if _agrees(*pair, statistic)}
        names = [column for column in self.names if column not in agreeing]
        nameless = [self.is_nameless(place, column) for column in names]
        count = max(len(parts) for _, parts in pairs.values())
        is_blank = bool(names) and all(nameless)
        if statistic == "a total":
            largest = max(pairs, key=lambda column: abs(pairs[column][0]))
            if is_labelled:  # even of a single row
                value, parts = pairs[largest]
                return largest in agreeing or (value != 0 and list(parts) == [value])
            is_sparse = not names and len(pairs) < len(self.figures[:_MOST_COLUMNS]) / 2
            if largest in agreeing and (is_blank or (count > 2 and (is_sparse or any(nameless[:1])))):
                return True
            digits = sum(np.log10(abs(value) / _grain(value) * len(parts)) for value, parts in agreeing.values())
        else:
            varying = [column for column, (_, parts) in pairs.items() if np.ptp(parts) > 0]
            if not varying or count < 3 or any(column not in agreeing for column in varying):
                return False
            digits = sum(max(np.log10(pairs[at][1].std() / _grain(pairs[at][0])), 0) for at in varying)
            if (is_blank and len(varying) > 1) or (is_labelled and (digits > 2 or is_blank)):
                return True
            if statistic != "an average":
                return False
        has_id = bool(names) and not nameless[0] and self.shapes[names[0]] is not Shape.WORDS
        return not has_id and count > 2 and digits >= _BEYOND_CHANCE


def summary_rows(cells: Array, rows: Array, filled: Array, labelled: list[int], is_data: Array) -> dict[int, str]:
    """What each summary is, by its place in `rows`. `is_data` leaves out the notes and totals already known."""
    data = np.flatnonzero(is_data)
    if len(data) < 2:
        return {}
    body, found = _Body(cells, rows, is_data), {}
    last = set(data[-_LAST_ROWS:].tolist())
    unnamed = np.flatnonzero(is_data & ~np.asarray(filled[:, body.names].all(axis=1))[rows]).tolist()
    odd = [place for place in last if any(body.is_nameless(place, column) for column in body.names)]
    midway = (places for places in (labelled, unnamed) if len(places) * len(rows) <= _MOST_SUSPECTS * 20_000)
    suspects = {int(data[-1]), *odd, *last.intersection(labelled)}.union(*(p[:_MOST_SUSPECTS] for p in midway))
    breaks, has_label, since = np.flatnonzero(~is_data), set(labelled), 0
    for place in sorted(place for place in suspects if is_data[place]):
        since = max([since, *breaks[breaks < place][-1:].tolist()])
        spans = [slice(start, place) for start in dict.fromkeys((0, since))]
        spans += [slice(place + 1, None)] * int(place == data[0])
        is_last = place in last or place == data[0]
        if what := body.summary(place, spans, is_labelled=place in has_label, is_last=is_last):
            found[place], body.is_data[place], since = what, False, place
    return found | dict.fromkeys(_closing_statistics(body, data, found), "a statistic")


def _closing_statistics(body: _Body, data: Array, found: dict[int, str]) -> Iterator[int]:
    """Last rows with a bare label whose arithmetic is not checked, such as a weighted average or a deviation."""
    for place in data[:0:-1][:_LAST_ROWS].tolist():
        if place in found:
            continue
        row = body.cells[body.rows[place]]
        lead, *rest = np.flatnonzero(row != "").tolist()
        is_odd = body.shapes[lead] is not Shape.WORDS or any(body.is_nameless(place, at) for at in body.names)
        is_beside = place - 1 in found or place + 1 in found
        is_new = np.count_nonzero(body.cells[body.rows, lead] == row[lead]) == 1 if is_odd or is_beside else False
        if not (_BARE_LABEL.fullmatch(text_of(row[lead])) and is_new and all(is_figure(row[at]) for at in rest)):
            return
        yield place


def summary_columns(headings: Sequence[str], columns: Sequence[Array]) -> dict[int, str]:
    """Among columns of one quantity, what each summary is, by its place."""
    found = {at: "a summary" for at, heading in enumerate(headings) if _BARE_LABEL.fullmatch(heading)}
    values = {at: _values(cells[:_SAMPLED_ROWS]) for at, cells in enumerate(columns) if at not in found}
    places = [at for at, column in values.items() if not np.isnan(column).all()]
    trials = [(at, places[:end]) for end, at in enumerate(places) if end >= len(places) - len(_STATISTICS)]
    for place, others in [*trials, *((at, places[1:]) for at in places[:1])]:
        if len(parts := [values[at] for at in others if at not in found]) < 2:
            continue
        rows = [(own, row[~np.isnan(row)]) for own, row in zip(values[place], np.column_stack(parts), strict=True)]
        rows = [(own, row) for own, row in rows if not np.isnan(own) and len(row) > 1 and np.ptp(row) > 0]
        for statistic in _STATISTICS:
            is_total = statistic == "a total"
            if len(rows) > 2 and all(
                _agrees(own, row, statistic) or (is_total and own == row.sum()) for own, row in rows
            ):
                digits = sum(max(np.log10(np.ptp(row) / _grain(own)), 0) for own, row in rows)
                if digits >= _BEYOND_CHANCE or _LABEL.search(headings[place]) or (is_total and len(parts) > 2):
                    found[place] = statistic
                    break
    return found
