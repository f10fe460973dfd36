"""Why pricing answered as it did, as figures. The views put each into words. Rates are percent."""

from datetime import date
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple

from domain.record import Record


class Reason(Record):
    """Each subclass needs a sentence in `reports.reason_words.py`."""


class Recorded(Reason):
    """A saved quote keeps the words that it was given on the day."""

    text: str


# Limits


class Limit(Enum):
    """What a product limits, with the unit of a `Check`'s figures."""

    GRADE = auto()  # a name on the master scale
    AMOUNT = auto()  # money
    TERM = auto()  # months; the figure is a Span where the loan has dates
    UPFRONT_FEE = auto()  # money
    RUNNING_FEE = auto()  # money a year
    FLOATING_CAP = auto()  # percent
    LOAN_TO_VALUE = auto()  # percent; None where there is no collateral
    GUARANTEE = auto()  # percent covered
    DEBT_COVER = auto()  # times
    DEBT_TO_INCOME = auto()  # percent


class Span(NamedTuple):
    """From a loan's start to a due date. `in_weeks` where its payments are counted in days."""

    start: date
    end: date
    in_weeks: bool


class Check(Reason):
    """A loan against one limit. A bound that does not apply is None."""

    limit: Limit
    figure: float | Decimal | str | Span | None
    holds: bool
    least: float | None = None
    most: float | Decimal | str | None = None
    most_share: float | None = None  # percent of the amount, where that is how `most` was set


class RiskReading(NamedTuple):
    """The marginal, standalone or portfolio risk and its limit, in percent of the amount that each is set on."""

    name: str
    risk: float
    limit: float

    @property
    def is_over(self) -> bool:
        return self.risk > self.limit + 1e-9


class CapKind(Enum):
    """Who sets a rate's cap."""

    AGREED = auto()
    PRODUCT = auto()
    LAW = auto()


class Cap(NamedTuple):
    """The lowest cap over a loan. `apr_label` is given where it is on the APR and not on the rate."""

    kind: CapKind
    rate: float | Decimal
    apr_label: str = ""


class Ceiling(Enum):
    """What stops a take-up curve from asking more."""

    MARGIN = auto()
    RATES_SEEN = auto()


# How a rate was chosen, or why none was


class ByExpectedProfit(Reason):
    """The rate maximises take-up times value."""


class ByTargetMargin(Reason):
    """There is no take-up model, so the rate is the floor plus these points."""

    points: float


class HeldDown(Reason):
    """The take-up curve would have asked more."""

    ceiling: Ceiling


class UnderRatesSeen(Reason):
    """The take-up model was fitted on no rate this low."""

    lowest: float


class UnlikelyToWin(Reason):
    """At any rate that earns the hurdle, fewer than one in this many offers is accepted."""

    one_in: int


class MovedByRisk(Reason):
    """The named risk limits moved the rate by these points, upward if positive."""

    names: tuple[str, ...]
    points: Decimal


class FloorOverCap(Reason):
    """`floor` is None where no rate at all earns the hurdle."""

    floor: float | None
    cap: Cap


class FeesOverCap(Reason):
    """Fees put the APR over the cap even at the product's lowest rate."""

    cap: Cap


class SelectionOutrunsIncome(Reason):
    """Under adverse selection no rate earns the hurdle."""


class NoRateWithinRisk(Reason):
    """The limits that are still broken at the highest rate allowed."""

    highest: float
    breaches: tuple[RiskReading, ...]


# The verdict at a rate


class MeetsPolicy(Reason):
    """Nothing needs approval."""

    rate: Decimal
    hurdle: float


class OverCap(Reason):
    """`figure` is the rate, or the APR where the cap is on that."""

    figure: float | Decimal
    cap: Cap


class UnderFloor(Reason):
    """`loses_money` where it is under break-even too."""

    rate: Decimal
    floor: float
    loses_money: bool


class SelectionMissesHurdle(Reason):
    """The rate is over the floor, but those who would accept it default too often."""

    rate: Decimal


class UnderLowestRate(Reason):
    """Under the product's lowest rate."""

    rate: Decimal
    lowest: float


class OverMargin(Reason):
    """Further over the floor than the policy allows."""

    rate: Decimal
    ceiling: float


class OverRisk(Reason):
    """The risk limits that this rate breaks."""

    rate: Decimal
    breaches: tuple[RiskReading, ...]


class BookOverLimit(Reason):
    """The book breaks the portfolio limit without this loan."""

    reading: RiskReading


class FactorsMissing(Reason):
    """`blank` of a scorecard's `total` factors were not given."""

    blank: int
    total: int


class FarOutside(Reason):
    """An answer is far outside what the scorecard was fitted on, which was mostly from `low` to `high`."""

    label: str
    value: float
    low: float
    high: float


class ThinRating(Reason):
    """Most of the scorecard was left blank."""

    missing: Reason


class NeedsLevel(Reason):
    """The lowest approval level that reaches this exception."""

    name: str


# Warnings


class BalanceGrows(Reason):
    """The first payment that is less than its period's interest."""

    number: int


class EndsEarly(Reason):
    """Rounding clears the loan after this many payments."""

    count: int


class TermMoved(Reason):
    """The first payment's date has moved the end from where the term would put it."""

    first_payment: date
    runs: Span
    asked: Span


class UnevenLastPayment(Reason):
    """The last of otherwise level payments is far from the others."""

    is_larger: bool


class UnlikelyStart(Reason):
    """The start has passed, or is over a year away."""

    start: date
    has_passed: bool


class SectorAssumed(Reason):
    """None was given, and the risk limits need one."""

    sector: str


class RestsOnOtherIncome(Reason):
    """The rate earns the hurdle only with deposits or other income."""

    rate: Decimal
    own_floor: float | None
    own_break_even: float | None  # given where the rate is under that too


class FeeTakenAsSum(Reason):
    """A fee so small that a percentage may have been meant."""

    size: Decimal
    currency: str


class PolicyLapsed(Reason):
    """`day` is the policy's last, or else its first."""

    day: date
    has_expired: bool


class OpeningTooShort(Reason):
    """No allowed opening rate gives a floor, so the rate from payment `number` is priced in its place."""

    number: int
    floor: float | None
    index: str  # empty where that rate is fixed
    index_rate: Decimal
    opening: Decimal | None  # where none was typed, the one taken


class ExtraCut(Reason):
    """An extra payment was more than is owed by then, so only `paid` of it is."""

    number: int
    paid: Decimal


class GuaranteeNotPriced(Reason):
    """The guarantor has no grade, or none better than the borrower's."""

    is_unrated: bool


class SyntheticModels(Reason):
    """A bank's own policy priced this with models of the sample's, named as in a sentence."""

    names: tuple[str, ...]


class PursuesVolume(Reason):
    """Head office counts winning this loan as worth this much money, besides its value."""

    worth: float


class NoIncome(Reason):
    """The product limits affordability, and nothing is known to check it with."""


class OwedBesides(Reason):
    """What else the borrower owes or is offered. `is_counted` is False where no limit of the policy's sees it."""

    amount: Decimal
    is_counted: bool
