"""From the parts that are asked for to what the mathematics takes: a structure, and charges in money."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import TypeVar

from domain.errors import InputError
from domain.loan import fees, structure
from domain.loan.fees import Due, FeeTreatment
from domain.loan.money import exact, rounded
from domain.loan.terms import Terms, check_money
from services.policy import parts
from services.policy.bank import Index
from services.policy.parts import REPEATABLE, Basis, LoanPart

MOST_PARTS, MOST_TEXT = 80, 400  # characters
_Part = TypeVar("_Part", bound=LoanPart)


def each(given: Sequence[LoanPart], kind: type[_Part]) -> list[_Part]:
    """In the order given, which is the order that an error's `place` counts in."""
    return [part for part in given if isinstance(part, kind)]


def only(given: Sequence[LoanPart], kind: type[_Part]) -> _Part | None:
    """For a kind that a loan has once at most."""
    return next(iter(each(given, kind)), None)


def check_count(given: Sequence[LoanPart]) -> None:
    """Raises InputError for too many, or for a second of a kind that a loan has once."""
    if len(given) > MOST_PARTS:
        raise InputError(f"A loan can have at most {MOST_PARTS} parts.", given[-1].kind)
    for part in given:
        if part.kind not in REPEATABLE and len(each(given, type(part))) > 1:
            raise InputError("A loan can have only one of these.", part.kind, 1)


def structure_of(given: Sequence[LoanPart], index_named: Callable[[str], Index]) -> structure.Structure:
    """An index is held at today's value."""
    changes = []
    for place, change in enumerate(each(given, parts.RateChange)):
        try:
            base = exact(index_named(change.index).rate) if change.basis is Basis.INDEX else 0
        except InputError as error:
            raise InputError(str(error), change.kind, place) from None
        rate = (base + change.rate) / 100
        changes.append(
            structure.RateChange(change.number, rate, change.basis is Basis.OPENING, change.basis is Basis.INDEX)
        )
    season, step = only(given, parts.Season), only(given, parts.StepUp)
    compounding, days = only(given, parts.Compounding), only(given, parts.WorkingDays)
    return structure.Structure(
        rate_changes=tuple(changes),
        draws=tuple(structure.Draw(draw.day, draw.amount) for draw in each(given, parts.Draw)),
        season=structure.Season(season.months, season.between) if season else None,
        holidays=tuple(structure.Holiday(h.first, h.last, h.between) for h in each(given, parts.Holiday)),
        step_up=step.percent / 100 if step else Decimal(0),
        extras=tuple(structure.Extra(e.number, e.amount, e.keeps) for e in each(given, parts.Extra)),
        compounding=compounding.times if compounding else 0,
        flat=only(given, parts.Flat) is not None,
        working_days=days.country if days else "",
    )


def sum_of(size: Decimal, is_percent: bool, amount: Decimal, decimals: int, field: str, place: int = 0) -> Decimal:
    """A fee or charge in money, where it may be given as a percentage of `amount`."""
    if not is_percent:
        check_money(size, decimals, field, may_be_zero=True, place=place)
        return size
    if not size.is_finite() or not 0 <= size < 100:
        raise InputError("A fee or charge must be from 0% to under 100%.", field, place)
    return rounded(amount * size / 100, decimals)


def charges_of(given: Sequence[LoanPart], amount: Decimal, decimals: int) -> tuple[fees.Charge, ...]:
    """A charge of 0 is left out, which is how a standard one is waived."""
    charges = []
    for place, part in enumerate(each(given, parts.Charge)):
        if not 0 < len(part.name) <= 120:
            raise InputError("A charge needs a name, of at most 120 characters.", part.kind, place)
        if part.due is not Due.UPFRONT and part.treatment is not FeeTreatment.PAID:
            words = f'"{part.due}" and "{part.treatment}" cannot go together: only an upfront charge can be that.'
            raise InputError(words, part.kind, place)
        money = sum_of(part.size, part.is_percent, amount, decimals, part.kind, place)
        charges.append(fees.Charge(part.name, money, part.due, part.treatment, part.is_third_party, part.in_apr))
    return tuple(charge for charge in charges if charge.amount)


def check_yearly(given: Sequence[LoanPart], terms: Terms) -> None:
    """Raises InputError for a yearly charge on a loan that ends before it would first fall due."""
    for place, part in enumerate(each(given, parts.Charge)):
        if part.due is Due.YEARLY and not any(fees.running([fees.Charge("", Decimal(1), Due.YEARLY)], terms)):
            raise InputError(
                "A yearly charge falls due after each full year, and this loan is shorter.", part.kind, place
            )


def prepayment_fees(given: Sequence[LoanPart]) -> tuple[Decimal, ...]:
    """Fractions, for each year from the first."""
    percents = fee.percents if (fee := only(given, parts.PrepaymentFee)) else ()
    if len(percents) > 50 or not all(0 <= percent <= 25 for percent in percents):
        raise InputError("An early repayment fee must be from 0% to 25%, for each of up to 50 years.", "prepayment_fee")
    return tuple(percent / 100 for percent in percents)


def conditions_of(given: Sequence[LoanPart]) -> tuple[str, ...]:
    """As they were typed."""
    for place, condition in enumerate(each(given, parts.Condition)):
        if len(condition.text) > MOST_TEXT:
            raise InputError(f"A condition can have at most {MOST_TEXT} characters.", condition.kind, place)
    return tuple(condition.text for condition in each(given, parts.Condition))
