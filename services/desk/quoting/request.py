"""What the officer asks for."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from domain.loan.dates import DayCount, Frequency
from domain.loan.fees import FeeTreatment
from domain.loan.money import Rounding, exact
from domain.loan.terms import Repayment
from services.policy.parts import LoanPart
from services.policy.products import Product
from services.pricing.scoring import Answers

DESK_ONLY = ("in_deal", "deal_payments", "accounts")  # of a request: neither a field of the form nor a flag


@dataclass(frozen=True)
class Fee:
    """A sum of money, or a percentage."""

    size: Decimal
    is_percent: bool = False  # of the amount asked for

    @property
    def could_be_share(self) -> bool:
        """A sum so small that it was more likely meant as a percentage."""
        return not self.is_percent and 0 < self.size <= 10


@dataclass(frozen=True)
class Request:
    """None takes the product's usual term."""

    amount: Decimal
    term: int  # months
    grade: str = ""  # empty takes the scorecard's; with `factors`, any other is an override
    rate: Decimal | None = None  # percent; None takes the recommended rate
    name: str = ""
    sector: str | None = None
    product: str | None = None
    repayment: Repayment | None = None
    frequency: Frequency | None = None
    day_count: DayCount | None = None
    rounding: Rounding | None = None
    start: date | None = None  # None: the day of the quote
    first_payment: date | None = None
    interest_only: int = 0  # months
    balloon: Decimal = Decimal(0)
    amortised_over: int | None = None  # months
    collateral: str | None = None  # None: unsecured
    collateral_value: Decimal = Decimal(0)
    fee: Fee | None = None
    fee_treatment: FeeTreatment | None = None
    periodic_fee: Decimal = Decimal(0)  # with each payment
    floating: bool | None = None
    rate_floor: Decimal | None = None  # of a floating rate, in percent
    rate_cap: Decimal | None = None
    drawn: Decimal | None = None  # percent of a credit line
    commitment_fee: Decimal | None = None  # percent a year
    deposits: Decimal = Decimal(0)
    other_income: Decimal = Decimal(0)  # the bank's, a year
    income: Decimal | None = None  # the borrower's, a year
    other_payments: Decimal = Decimal(0)  # on the borrower's other debts, a year
    exception_reason: str = ""
    officer: str = ""
    approver: str = ""
    factors: Answers = ()  # for the product's scorecard
    features: Answers = ()  # for its take-up model
    override_reason: str = ""
    spread: Decimal | None = None  # points over the index, in place of `rate`
    index: str | None = None  # naming one makes the rate float
    textbook_payment: bool | None = None
    parts: tuple[LoanPart, ...] = ()
    takes_usual_parts: bool = True  # the product's are added, but for a kind, or a charge's name, that `parts` has
    branch: str = ""
    existing: Decimal = Decimal(0)  # what the borrower already owes the bank
    in_deal: Decimal = Decimal(0)  # the deal's other loans and limits
    deal_payments: Decimal = Decimal(0)  # on those, a year
    accounts: Answers = ()  # the figures that `factors` were worked out from; only recorded

    @property
    def names_rate(self) -> bool:
        return self.rate is not None or self.spread is not None


def example_request(product: Product, grade: str) -> Request:
    """The product's example loan, for trying a policy out."""
    usual = product.usual
    value = exact(usual.collateral_value if usual.collateral else 0)
    return Request(
        exact(usual.amount),
        usual.term,
        grade,
        product=product.name,
        collateral=usual.collateral,
        collateral_value=value,
    )
