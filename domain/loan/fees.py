"""Fees and other charges: what they do to the sums borrowed, received and paid, and to the APR's flows."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from functools import cached_property

from domain.errors import InputError
from domain.loan.apr import AprRule, Flow, apr
from domain.loan.dates import add_months
from domain.loan.schedule import Schedule
from domain.loan.terms import Terms

_NOTHING = Decimal(0)


class FeeTreatment(StrEnum):
    """How an upfront fee or charge is settled."""

    PAID = "paid"  # by the customer, at signing
    DEDUCTED = "deducted"  # from the advance
    FINANCED = "financed"  # added to the loan


class Due(StrEnum):
    """When a charge falls due."""

    UPFRONT = "upfront"
    EACH = "each"  # on every due date, instalment or not
    YEARLY = "yearly"  # on the due date that ends each full year


@dataclass(frozen=True)
class Charge:
    """`amount` is money, each time that it falls due. A third party's is never the bank's income."""

    name: str
    amount: Decimal
    due: Due = Due.UPFRONT
    treatment: FeeTreatment = FeeTreatment.PAID
    is_third_party: bool = False
    in_apr: bool = True


@dataclass(frozen=True)
class Advance:
    """The sums at the start, in money, later draws included."""

    principal: Decimal  # what interest is charged on
    cash_received: Decimal
    amount_financed: Decimal  # the APR's base: the principal less its upfront charges, however they are settled


def with_fees(upfront: Decimal, treatment: FeeTreatment, each: Decimal, others: Sequence[Charge]) -> tuple[Charge, ...]:
    """The lender's own upfront and running fees are charges like any other, with no name."""
    return Charge("", upfront, treatment=treatment), Charge("", each, Due.EACH), *others


def total(charges: Sequence[Charge], due: Due, treatment: FeeTreatment | None = None) -> Decimal:
    """Of the charges that fall due so, and are settled so if that is given."""
    return sum((c.amount for c in charges if c.due is due and treatment in (None, c.treatment)), _NOTHING)


def advance(amount: Decimal, charges: Sequence[Charge], drawn_later: Decimal = _NOTHING) -> Advance:
    """`amount` is what the customer asked for."""
    if total(charges, Due.UPFRONT) >= amount:
        field = "charge" if any(charge.name for charge in charges if charge.due is Due.UPFRONT) else "fee"
        raise InputError("The upfront fee and charges must come to less than the amount.", field)
    if drawn_later > amount:
        raise InputError(f"The draws come to {drawn_later:,}, which is more than the amount.", "draw", -1)
    deducted = total(charges, Due.UPFRONT, FeeTreatment.DEDUCTED)
    if deducted and deducted > amount - drawn_later:
        raise InputError(
            "The draws leave too little at the start for the charges that are taken from the loan.", "draw"
        )
    principal = amount + total(charges, Due.UPFRONT, FeeTreatment.FINANCED)
    return Advance(principal, amount - deducted, principal - total([c for c in charges if c.in_apr], Due.UPFRONT))


def running(charges: Sequence[Charge], terms: Terms) -> list[Decimal]:
    """What the charges add to each of the terms' payments."""
    each, yearly, per_year = total(charges, Due.EACH), total(charges, Due.YEARLY), terms.frequency.per_year
    if not yearly:
        return [each] * terms.payments
    if terms.payments == 1:
        return [each + yearly * sum(add_months(terms.start, 12 * n) <= terms.maturity for n in range(1, 51))]
    return [each if number % per_year else each + yearly for number in range(1, terms.payments + 1)]


def dated_flows(terms: Terms, sums: Advance, payments: Sequence[Decimal]) -> list[Flow]:
    """The APR's: one at the start, then one for each draw, then the payments on their due dates."""
    at_start = sums.amount_financed - terms.structure.drawn_later
    return [
        Flow(terms.start, max(at_start, _NOTHING), max(-at_start, _NOTHING)),
        *(Flow(day, amount, _NOTHING) for day, amount in terms.structure.draws),
        *(Flow(due, _NOTHING, paid) for due, paid in zip(terms.periods()[0], payments, strict=False)),
    ]


def level_year(terms: Terms, payment: Decimal, charges: tuple[Charge, ...]) -> Decimal:
    """A year of a loan for which one `payment` stands for the rest, with its yearly charges."""
    return payment * min(terms.frequency.per_year, terms.payments) + total(charges, Due.YEARLY)


@dataclass(frozen=True)
class Costs:
    """A schedule with its charges: everything that the customer pays, in money."""

    terms: Terms
    schedule: Schedule
    charges: tuple[Charge, ...]
    advance: Advance

    @property
    def with_each(self) -> Decimal:
        return total(self.charges, Due.EACH)

    @property
    def payment(self) -> Decimal:
        return self.schedule.payment + self.with_each

    @cached_property
    def added(self) -> list[Decimal]:
        """The charges at each row."""
        return running(self.charges, self.terms)[: len(self.schedule.rows)]

    @cached_property
    def amounts_due(self) -> list[Decimal]:
        """All that is paid at each row."""
        return [row.payment + added for row, added in zip(self.schedule.rows, self.added, strict=True)]

    @property
    def dearest_year(self) -> Decimal:
        """Of regular payments, with their charges. Extra payments, and a balloon or bullet at the end, are left out."""
        terms = self.terms
        if not terms.structure or terms.payments == 1:
            return level_year(terms, self.payment, self.charges)
        count, paid = terms.frequency.per_year, [row.payment - row.extra + self.with_each for row in self.schedule.rows]
        paid[-1] = min(paid[-1], max(*paid[:-1], self.payment, self.with_each))
        dearest = max(sum(paid[start : start + count], _NOTHING) for start in range(len(paid)))
        return dearest + total(self.charges, Due.YEARLY)

    @property
    def total_repayable(self) -> Decimal:
        """All the payments, and what is paid at signing."""
        return sum(self.amounts_due, total(self.charges, Due.UPFRONT, FeeTreatment.PAID))

    @property
    def total_cost(self) -> Decimal:
        return self.total_repayable - self.advance.cash_received

    @cached_property
    def _counted(self) -> list[Decimal]:
        added = running([charge for charge in self.charges if charge.in_apr], self.terms)
        return [row.payment + charge for row, charge in zip(self.schedule.rows, added, strict=False)]

    @property
    def total_of_payments(self) -> Decimal:
        """As Regulation Z has it: the amount financed and the finance charge."""
        return sum(self._counted, _NOTHING)

    @property
    def finance_charge(self) -> Decimal:
        return self.total_of_payments - self.advance.amount_financed

    def apr(self, rule: AprRule) -> float:
        """A fraction, from the dated flows."""
        return apr(dated_flows(self.terms, self.advance, self._counted), rule, self.terms.frequency)
