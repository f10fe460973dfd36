"""What an upfront fee does to the sums borrowed and received."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from domain.errors import InputError


class FeeTreatment(StrEnum):
    """How the customer settles an upfront fee."""

    PAID = "paid"  # by the customer, at signing
    DEDUCTED = "deducted"  # from the advance
    FINANCED = "financed"  # added to the loan


@dataclass(frozen=True)
class Advance:
    """The three sums that a loan's amount becomes once its upfront fee is settled."""

    principal: Decimal  # what interest is charged on
    cash_received: Decimal
    amount_financed: Decimal  # the APR's base: the principal less the fee, however that is settled


def advance(amount: Decimal, fee: Decimal, treatment: FeeTreatment) -> Advance:
    """Settles a fee, given in money, against the amount. Raises InputError unless it is less than the amount."""
    if fee >= amount:
        raise InputError("The upfront fee must be less than the amount.", "fee")
    principal = amount + fee if treatment is FeeTreatment.FINANCED else amount
    cash_received = amount - fee if treatment is FeeTreatment.DEDUCTED else amount
    return Advance(principal, cash_received, principal - fee)
