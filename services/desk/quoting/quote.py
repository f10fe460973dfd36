"""The quote: everything that the screen, the sheets and the JSON show, fixed at one moment.

Rates are percent. A figure that does not exist is None, never NaN.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple, TypeAlias

from domain.loan.fees import Advance, Charge, Costs, FeeTreatment, with_fees
from domain.loan.schedule import Schedule
from domain.loan.settlement import Settlement
from domain.loan.terms import Terms
from domain.portfolio.measures import Measure
from services.desk.quoting.request import Request
from services.policy.bank import Approver, Letterhead, Rules
from services.pricing.reasons import Check, NoIncome, OwedBesides, Reason, RiskReading, SectorAssumed
from services.pricing.scoring import Rating


class Decision(StrEnum):
    """Within pricing policy, in need of approval, or outside policy."""

    APPROVE = "approve"
    REFER = "refer"
    DECLINE = "decline"


@dataclass(frozen=True)
class PolicyStamp:
    """What a sheet needs of the policy, so that it reprints the same under any later one."""

    name: str
    fingerprint: str
    is_sample: bool
    letterhead: Letterhead
    rules: Rules
    lapse: Reason | None  # why the policy was not valid on the day
    version: int = 0  # 0: it has no number


@dataclass(frozen=True)
class Line:
    """A credit line is priced as a bullet loan of its usual drawing."""

    undrawn: Decimal
    commitment_fee: Decimal  # percent a year
    fee: Decimal  # what that comes to in each period


@dataclass(frozen=True)
class Floating:
    """The index behind a floating rate, on the day of the quote."""

    index: str
    index_rate: Decimal
    reset: int  # months
    raised_rate: Decimal  # with the index 2 points higher, under any cap
    raised_payment: Decimal


@dataclass(frozen=True)
class LaterRate:
    """In force from the period that ends in payment `number`."""

    number: int
    rate: Decimal
    floating: Floating | None


@dataclass(frozen=True)
class Cover:
    """A guarantee. `guarantor` is the policy's name for its kind, and empty where only a grade was given."""

    share: Decimal
    guarantor: str


@dataclass(frozen=True)
class Saving:
    """What the extra payments do, against the same loan without them."""

    interest: Decimal
    fewer_payments: int
    fee: Decimal  # for repaying early, which is not in the schedule


@dataclass(frozen=True)
class RivalOffer:
    """Another bank's price for the same repayments and third-party charges."""

    rate: Decimal
    fee: Decimal
    apr: float
    total_cost: Decimal
    matching_rate: Decimal | None  # our highest with no higher an APR, at our own fees


@dataclass(frozen=True)
class Offer:
    """What the customer may see."""

    product: str
    rate: Decimal
    apr: float
    terms: Terms
    schedule: Schedule
    fee: Decimal
    fee_treatment: FeeTreatment
    periodic_fee: Decimal
    advance: Advance
    collateral: str | None
    early_repayment: str
    line: Line | None
    floating: Floating | None  # of the opening rate
    charges: tuple[Charge, ...] = ()  # besides the fee and the running fee
    later_rates: tuple[LaterRate, ...] = ()
    further_collateral: tuple[tuple[str, Decimal], ...] = ()
    guarantee: Cover | None = None
    prepayment_fees: tuple[Decimal, ...] = ()  # fractions, for each year from the first
    settlement: Settlement | None = None
    saving: Saving | None = None
    conditions: tuple[str, ...] = ()

    @property
    def committed(self) -> Decimal:
        """What is borrowed, or a credit line's limit."""
        return self.terms.amount + (self.line.undrawn if self.line else 0)

    @cached_property
    def costs(self) -> Costs:
        charges = with_fees(self.fee, self.fee_treatment, self.periodic_fee, self.charges)
        return Costs(self.terms, self.schedule, charges, self.advance)

    @property
    def first_floating(self) -> tuple[int, Floating] | None:
        """The first rate that a rise would make dearer, after the number of its first payment."""
        steps = [(1, self.floating), *((later.number, later.floating) for later in self.later_rates)]
        return next(((number, floating) for number, floating in steps if floating and floating.raised_payment), None)

    @property
    def rates_borne(self) -> list[Decimal]:
        """On the balance, in turn. Under a flat rate that is its equivalent."""
        if self.terms.structure.flat:
            return [round(100 * self.schedule.rows[0].rate, 4)]
        return [self.rate, *(later.rate for later in self.later_rates)]

    @property
    def payment(self) -> Decimal:
        """With the fees and charges that come with each one."""
        return self.costs.payment

    @property
    def amounts_due(self) -> list[Decimal]:
        return self.costs.amounts_due

    @property
    def total_repayable(self) -> Decimal:
        """With what is paid at signing, and any fee on extra payments."""
        return self.costs.total_repayable + (self.saving.fee if self.saving else 0)

    @property
    def total_cost(self) -> Decimal:
        return self.total_repayable - self.advance.cash_received


@dataclass(frozen=True)
class Profit:
    """At the offered rate. Money is in present values, and returns are percent a year."""

    clv: float
    raroc: float | None
    raroc_alone: float | None  # without relationship income
    hurdle: float
    lines: dict[str, float]  # present values, by the engine's names
    rate_parts: dict[str, float]
    one_year_raroc: float | None
    irr: float | None
    expected_yield: float | None
    expected_balances: tuple[float, ...]  # at the start of each period


@dataclass(frozen=True)
class Exposure:
    """The risk at the start of the loan."""

    grade: str
    pd: float
    lgd: float
    capital: float  # percent of the amount
    loan_to_value: float | None
    sector: str | None
    bank_ratio: tuple[float, float] | None  # the bank's capital ratio without this loan, and with it


@dataclass(frozen=True)
class Range:
    """The rates that matter to this loan."""

    break_even: float | None
    floor: float | None
    recommended: Decimal | None
    lowest: float  # the product's
    highest: float  # the product's or the law's, whichever is lower
    basis: tuple[Reason, ...]  # how the recommended rate was chosen
    ceiling: float | None = None  # above it the margin over the floor needs approval
    from_payment: int = 1  # later where the opening period is too short to be priced; all these are then of that rate
    own_floor: float | None = None  # without deposits and other income; None too on quotes saved before it was kept
    own_break_even: float | None = None


@dataclass(frozen=True)
class Response:
    """How the loan fares at other rates. Take-up is None where the policy has no model of it."""

    rates: tuple[float, ...]
    clv: tuple[float, ...]
    take_ups: tuple[float, ...] | None
    take_up: float | None  # at the offered rate
    given_up: float | None  # expected profit, against the recommended rate


class RiskRow(NamedTuple):
    """A risk limit's place in the table of limits. `reading` is None where the policy has no scenarios to check on."""

    measure: Measure
    reading: RiskReading | None


class RecordedRow(NamedTuple):
    """A row of that table as it was saved."""

    name: str
    figure: str
    allowed: str


LimitRow: TypeAlias = Check | RiskRow | SectorAssumed | NoIncome | OwedBesides | RecordedRow


@dataclass(frozen=True)
class Quote:
    """Figures and typed reasons only: `desk/views` has the words."""

    reference: str
    issued: date
    expires: date
    request: Request
    policy: PolicyStamp
    decision: Decision
    reasons: tuple[Reason, ...]
    warnings: tuple[Reason, ...]  # fit for the customer to read
    offer: Offer
    rates: Range
    profit: Profit
    response: Response
    exposure: Exposure
    limits: tuple[LimitRow, ...]
    rating: Rating | None
    scale: tuple[tuple[str, float], ...]  # each grade and its PD
    cut_off: str
    approval_level: str  # who must approve an exception, if the policy says
    is_unlawful: bool  # the rate typed is above the legal cap
    cautions: tuple[Reason, ...] = ()  # for the officer alone
    rival: RivalOffer | None = None
    approvers: tuple[Approver, ...] = ()  # the policy's, where this is an exception and it lists them

    @property
    def priced_rate(self) -> Decimal:
        """The offered rate that `rates` and `response` speak of."""
        return next(
            (later.rate for later in self.offer.later_rates if later.number == self.rates.from_payment), self.offer.rate
        )

    @property
    def own_floor(self) -> float | None:
        """The floor of the loan alone, without deposits and other income."""
        return self.rates.own_floor if self.profit.lines["ancillary"] else self.rates.floor

    @property
    def has_two_floors(self) -> bool:
        """The loan's own, and a lower one with deposits and other income."""
        return bool(self.profit.lines["ancillary"]) and self.rates.own_floor is not None

    @property
    def has_rate(self) -> bool:
        """False where no rate was typed and none can be recommended; the figures are then at the nearest one."""
        return self.request.names_rate or self.rates.from_payment > 1 or self.rates.recommended is not None

    @property
    def is_overridden(self) -> bool:
        return self.rating is not None and self.rating.grade != self.exposure.grade

    @property
    def is_pending(self) -> bool:
        return self.decision is Decision.REFER and not self.request.approver

    @property
    def lacks_reason(self) -> bool:
        return self.decision is Decision.REFER and not self.request.exception_reason.strip()
