"""Which values of an outcome column count as what. Every fit reads its outcome here, and says what it made of it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from domain.arrays import Array
from domain.errors import InputError, listed
from services.tables.columns import plain, words_of
from services.tables.table import WARNING, Table

Named: TypeAlias = str | Sequence[str] | None  # the user's values; each text may be a list, with commas
_MOST_SHOWN = 10
_SURELY_INVERTED = 2 / 3  # a share of defaults that even an oversampled history does not reach


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_YES, _NO = _set("1 yes y true t ja oui si"), _set("0 no n false f nein non")
_NEGATIONS = _set("not non no never")
_DEFAULTED = _set(
    "bad badloan default defaulted defaulter indefault chargedoff chargeoff chgoff writtenoff writeoff loss bankrupt "
    "bankruptcy insolvent insolvency nonperforming npl npa foreclosed foreclosure repossessed reo ausfall ausgefallen "
    "defaut"
)
_PREPAID = _set(
    "prepaid prepay prepayment prepaidinfull paidearly repaidearly paidoffearly earlyrepayment earlypayoff "
    "earlysettlement settledearly refinanced"
)
_REPAID = _set("paid fullypaid paidinfull pif paidoff payoff repaid fullyrepaid repaidinfull redeemed")  # early or not
_UNEVENTFUL = _set(
    "good goodloan current performing active open live running ongoing outstanding censored matured completed "
    "uptodate solvent nondefault nodefault notdefault notdefaulted nondefaulted nondefaulter"
)


@dataclass(frozen=True)
class Event:
    """Something that happened to a row or did not, with the usual words for each, in values and in headings."""

    name: str
    opposite: str
    option: str  # by which the user names its values, on the command line and in the window
    values: frozenset[str]
    opposite_values: frozenset[str]
    headings: frozenset[str]
    opposite_headings: frozenset[str]


DEFAULT = Event(
    "default",
    "good",
    '--bad-value, or "A default is"',
    _DEFAULTED,
    _PREPAID | _REPAID | _UNEVENTFUL,
    _DEFAULTED | _set("defaults target delinquent delinquency dlq dpd arrears late failed unpaid charged written"),
    _set("good paid repaid performing solvent survived creditworthy creditability nondefault"),
)
_TAKEN = _set("accepted accept taken takenup tookup takeup booked won funded disbursed drawn signed converted")
_REFUSED = _set(
    "refused declined decline rejected reject lost nottaken nottakenup ntu notaccepted expired lapsed withdrawn "
    "cancelled canceled walkedaway"
)
ACCEPTANCE = Event("accepted", "not accepted", '--accepted-value, or "Accepted is"', _TAKEN, _REFUSED, _TAKEN, _REFUSED)


def _exact(text: str) -> str:
    return re.sub(r"(?<=\d)[.,]0+$", "", text.strip().casefold())


def _word(text: str) -> str:
    """As it is looked up. A figure keeps its sign, and "Status: Charged Off" loses its label."""
    return plain(text.rpartition(":")[2]) if re.search(r"[^\W\d_]", text) else _exact(text)


def _yes_means(heading: str, event: Event) -> bool | None:
    """Whether a 1 or a Y under this heading is the event. None where the heading does not say."""
    words = {*words_of(heading)}
    is_for, is_against = bool(words & event.headings), bool(words & event.opposite_headings)
    if is_for == is_against:
        return None
    # In "default (yes/no)" the "no" negates nothing.
    return is_for != bool(words & _NEGATIONS and not words & _YES)


class _Values:
    """A column's distinct values, the commonest first."""

    def __init__(self, table: Table, name: str, *, keep_na: bool = False) -> None:
        self.table, self.name, self.heading = table, name, table.heading(name)
        self._cells = pd.Series(table.texts(name, keep_na=keep_na), dtype=object)
        self.counts: dict[str, int] = {str(text): int(rows) for text, rows in self._cells.value_counts().items()}

    def among(self, words: frozenset[str]) -> set[str]:
        return {text for text in self.counts if _word(text) in words}

    def named(self, named: Named) -> set[str] | None:
        """None if the user named none. A value that has a comma in it is not split."""
        present = {_exact(text) for text in self.counts}
        texts = [named] if isinstance(named, str) else named or []
        parts = (part for text in texts for part in ([text] if _exact(text) in present else re.split("[,;]", text)))
        found: set[str] | None = None
        for part in filter(None, map(str.strip, parts)):
            same = {text for text in self.counts if _exact(text) == _exact(part)}
            same = same or self.among(frozenset({_word(part)} - {""}))
            if not same:
                self.warn(f'no row of "{self.heading}" has the value "{part}".')
            found = (found or set()) | same
        return found

    def rows(self, texts: Iterable[str]) -> Array:
        return np.asarray(self._cells.isin(list(texts)))

    def shown(self, texts: set[str]) -> str:
        each = [f'"{text[:60]}" ({rows:,})' for text, rows in self.counts.items() if text in texts]
        more = [f"{len(each) - _MOST_SHOWN:,} more"] * (len(each) > _MOST_SHOWN)
        return listed(each[:_MOST_SHOWN] + more, "and") if each else "nothing"

    def warn(self, text: str) -> None:
        self.table.note(WARNING + text)

    def tell(self, meanings: Mapping[str, set[str]]) -> None:
        said = "; ".join(f"as {meaning}, {self.shown(texts)}" for meaning, texts in meanings.items())
        self.table.note(f'Counted in "{self.heading}": {said}.')

    def question_left_out(self, left: set[str], counted_as: str, meaning: str, option: str) -> None:
        if left:
            self.warn(
                f"{self.shown(left)} counted as {counted_as}, but usually means {meaning}. "
                f"If it does here, list it too ({option})."
            )


def _split(values: _Values, event: Event, named: Named) -> tuple[set[str], set[str]]:
    """The values that are the event, and those that are not. Any other makes its row bad."""
    every, usual = values.counts.keys() - {""}, values.among(event.values)
    if (yes := values.named(named)) is not None:
        no = every - yes
        values.question_left_out(usual & no, event.opposite, event.name, event.option)
    else:
        ones, zeros = values.among(_YES), values.among(_NO)
        if _yes_means(values.heading, event) is False and ones | zeros:
            ones, zeros = zeros, ones
            values.warn(
                f'going by the heading "{values.heading}", {values.shown(zeros)} counted as {event.opposite}. '
                f"If that is wrong, say which values count as {event.name} ({event.option})."
            )
        yes, no = usual | ones, values.among(event.opposite_values) | zeros
        if unknown := every - yes - no:
            advice = (
                f"is not 1 or 0, or a usual word for either. Say which values count as {event.name} ({event.option})"
            )
            causes = [f'"{text[:40]}" {advice}' for text in values.table.texts(values.name)]
            values.table.flag(values.rows(unknown), values.name, np.array(causes, dtype=object))
    values.tell({event.name: yes, event.opposite: no})
    return yes, no


def accepted(table: Table, named: Named = None) -> Array:
    """1 or 0 for each offer. With `named`, every other value is a refusal."""
    values = _Values(table, "accepted")
    return values.rows(_split(values, ACCEPTANCE, named)[0]).astype(float)


def defaulted(table: Table, named: Named = None) -> Array:
    """1 or 0 for each loan. With `named`, every other value is good. A majority of defaults is questioned."""
    values = _Values(table, "outcome")
    bad, good = _split(values, DEFAULT, named)
    outcome = values.rows(bad)
    share = outcome.sum() / max(values.rows(bad | good).sum(), 1)
    if 0.5 < share < 1:
        doubt = (
            f'{values.shown(bad)} in "{values.heading}" would mean that {share:.0%} of the loans defaulted. '
            f"Does it mean repaid? Say which values count as default ({DEFAULT.option})."
        )
        is_guess = not named and _yes_means(values.heading, DEFAULT) is None and bad <= values.among(_YES - {"1"})
        if is_guess and share > _SURELY_INVERTED:
            raise InputError(f"{table.source}: {doubt}")
        values.warn(doubt)
    return outcome.astype(float)


def ticked(table: Table, name: str) -> Array:
    """1 or 0 for a column of yes and no, and NaN where it is empty."""
    values = _Values(table, name)
    yes, no = values.rows(values.among(_YES)), values.rows(values.among(_NO))
    table.flag(~(yes | no | values.rows([""])), name, "is not 1 or 0")
    return np.where(yes | no, yes, np.nan)


def endings(table: Table, default_values: Named, prepaid_values: Named) -> tuple[Array, Array]:
    """Which loans defaulted, and which were prepaid. The rest are censored."""
    values, prepaid_option = _Values(table, "outcome", keep_na=True), '--prepaid-value, or "A prepayment is"'
    bad, early = values.named(default_values), values.named(prepaid_values)
    if bad and early and bad & early:
        raise table.error(f"{values.shown(bad & early)} cannot be both a default and a prepayment.")
    usual_bad, usual_early, repaid = (values.among(words) for words in (_DEFAULTED, _PREPAID, _REPAID))
    is_coded = bad is not None and early is not None
    if bad is None:
        is_flag = _yes_means(values.heading, DEFAULT) and values.counts.keys() <= values.among(_YES | _NO)
        bad = (values.among(_YES) if is_flag else usual_bad) - (early or set())
    if early is None:
        # Beside a word for prepaid, "repaid" is at maturity.
        early = (usual_early or repaid) - bad
        if early & repaid:
            values.warn(
                f"{values.shown(early)} counted as prepaid, which overstates prepayment if some ran to maturity. "
                f"Give those another value, or say which values are prepayments ({prepaid_option})."
            )
    rest = values.counts.keys() - bad - early
    options = f"a default ({DEFAULT.option}) and which a prepayment ({prepaid_option})"
    if not bad | early:
        raise table.error(
            f'no outcome is "default" or "prepaid". The column has {values.shown(rest)}. Say which is {options}.'
        )
    values.tell({"default": bad, "prepaid": early, "censored": rest})
    values.question_left_out(usual_bad & rest, "censored", "default", DEFAULT.option)
    values.question_left_out(usual_early & rest, "censored", "prepaid", prepaid_option)
    unknown = rest - usual_bad - usual_early - repaid - values.among(_UNEVENTFUL | _NO | {""})
    if unknown and not is_coded:
        values.warn(
            f"{values.shown(unknown)} is not known, and counted as censored. If wrongly, say which is {options}."
        )
    if (share := values.rows(bad).mean()) > 0.5:
        values.warn(f"{values.shown(bad)} would mean that {share:.0%} of the loans defaulted. Is that so?")
    return values.rows(bad), values.rows(early)
