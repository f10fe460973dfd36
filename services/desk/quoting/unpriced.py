"""A schedule with no borrower and no price: what `ratedesk schedule` gives."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from domain.errors import InputError
from domain.loan.fees import Costs, Due, FeeTreatment, advance, total
from domain.loan.schedule import build_schedule
from domain.loan.settlement import Settlement, settle
from domain.loan.terms import MAX_AMOUNT, check_money
from services.desk.quoting.contract import terms_from
from services.policy.bank import Index
from services.policy.parts import Charge, LoanPart, Settle
from services.policy.structuring import (
    charges_of,
    check_count,
    check_yearly,
    each,
    only,
    prepayment_fees,
    structure_of,
)


class Unpriced(NamedTuple):
    """`amount` is what is asked for, before any financed charge."""

    amount: Decimal
    costs: Costs
    settlement: Settlement | None


def unpriced(
    amount: Decimal | None,
    payment: Decimal | None,
    parts: Sequence[LoanPart],
    index_named: Callable[[str], Index],
    decimals: int,
    **shape: Any,
) -> Unpriced:
    """`payment` includes the charges that come with each. `shape` is the rest of what `terms_from` takes."""
    check_count(parts)
    structure = structure_of(parts, index_named)
    if amount is None and any(charge.is_percent for charge in each(parts, Charge)):
        raise InputError("A charge in percent and an amount still to be worked out cannot go together.", "charge")
    if amount is not None:
        check_money(amount, decimals, "amount")
    charges = charges_of(parts, amount or Decimal(MAX_AMOUNT), decimals)
    if payment is not None and (with_each := total(charges, Due.EACH)):
        if payment <= with_each:
            raise InputError("The payment must be more than the charges that come with it.", "payment")
        payment -= with_each
    financed = total(charges, Due.UPFRONT, FeeTreatment.FINANCED)
    terms = terms_from(
        None if amount is None else amount + financed, payment=payment, decimals=decimals, structure=structure, **shape
    )
    check_yearly(parts, terms)
    sums, schedule, day = (
        advance(terms.amount - financed, charges, structure.drawn_later),
        build_schedule(terms),
        only(parts, Settle),
    )
    fees = prepayment_fees(parts)
    settlement = None if day is None else settle(terms, schedule.rows, day.day, fees)
    return Unpriced(terms.amount - financed, Costs(terms, schedule, charges, sums), settlement)
