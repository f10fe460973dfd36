"""The parts that an officer can add to a plain loan, as they are asked for. Rates and shares are percent."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import ClassVar

from domain.loan.fees import Due, FeeTreatment
from domain.loan.structure import Between, Keeps
from domain.record import Record


class Kind(StrEnum):
    """Each is also the name of a command-line option, and the `field` of an error in such a part."""

    SECURITY = "security"
    GUARANTEE = "guarantee"
    CHARGE = "charge"
    RATE_CHANGE = "rate_change"
    DRAW = "draw"
    PAY_IN = "pay_in"
    HOLIDAY = "holiday"
    STEP_UP = "step_up"
    PREPAYMENT_FEE = "prepayment_fee"
    COMPOUNDING = "compounding"
    FLAT = "flat"
    WORKING_DAYS = "working_days"
    CONDITION = "condition"
    EXTRA = "extra"
    SETTLE = "settle"
    RIVAL = "rival"


TITLES = {
    Kind.SECURITY: "More collateral",
    Kind.GUARANTEE: "Guarantee",
    Kind.CHARGE: "Charge or insurance",
    Kind.RATE_CHANGE: "Later rate",
    Kind.DRAW: "Later draw",
    Kind.PAY_IN: "Seasonal payments",
    Kind.HOLIDAY: "Payment holiday",
    Kind.STEP_UP: "Rising instalments",
    Kind.PREPAYMENT_FEE: "Early repayment fee",
    Kind.COMPOUNDING: "Compounding",
    Kind.FLAT: "Flat rate",
    Kind.WORKING_DAYS: "Due on working days",
    Kind.CONDITION: "Condition for the sheet",
    Kind.EXTRA: "Extra payment",
    Kind.SETTLE: "Cost to settle early",
    Kind.RIVAL: "Another bank's offer",
}
REPEATABLE = frozenset(
    {Kind.SECURITY, Kind.CHARGE, Kind.RATE_CHANGE, Kind.DRAW, Kind.HOLIDAY, Kind.CONDITION, Kind.EXTRA}
)
# These shape instalments, which a credit line does not have.
NOT_ON_A_LINE = frozenset({Kind.DRAW, Kind.PAY_IN, Kind.HOLIDAY, Kind.STEP_UP, Kind.FLAT, Kind.EXTRA})


class LoanPart(Record):
    """One line of a loan's structure."""

    kind: ClassVar[Kind]


class Basis(StrEnum):
    """What a later rate is counted from."""

    WHOLE = "whole"
    OPENING = "opening"
    INDEX = "index"


class RateChange(LoanPart):
    """From the period that ends in payment `number`. An empty `index` is the loan's own."""

    kind = Kind.RATE_CHANGE
    number: int
    rate: Decimal
    basis: Basis = Basis.WHOLE
    index: str = ""


class Draw(LoanPart):
    """This much of the amount is paid out on that day."""

    kind = Kind.DRAW
    day: date
    amount: Decimal


class Season(LoanPart):
    """Instalments fall only in these calendar months."""

    kind = Kind.PAY_IN
    months: tuple[int, ...]
    between: Between = Between.NOTHING


class Holiday(LoanPart):
    """Payments `first` to `last` are not instalments."""

    kind = Kind.HOLIDAY
    first: int
    last: int
    between: Between = Between.NOTHING


class StepUp(LoanPart):
    """Instalments rise by this after each year of payments, or fall if it is negative."""

    kind = Kind.STEP_UP
    percent: Decimal


class Extra(LoanPart):
    """Paid on top of payment `number`."""

    kind = Kind.EXTRA
    number: int
    amount: Decimal
    keeps: Keeps = Keeps.PAYMENT


class Compounding(LoanPart):
    """The quoted rate compounds this many times a year."""

    kind = Kind.COMPOUNDING
    times: int


class Flat(LoanPart):
    """Interest is on the whole amount for the whole term."""

    kind = Kind.FLAT


class WorkingDays(LoanPart):
    """An ISO 3166 code, of a country or its region."""

    kind = Kind.WORKING_DAYS
    country: str


class Charge(LoanPart):
    """`size` is money, or a share of the amount, each time that it falls due."""

    kind = Kind.CHARGE
    name: str
    size: Decimal
    is_percent: bool = False
    due: Due = Due.UPFRONT
    treatment: FeeTreatment = FeeTreatment.PAID
    is_third_party: bool = False
    in_apr: bool = True


class Guarantee(LoanPart):
    """`guarantor` is one of the policy's kinds, or else a grade."""

    kind = Kind.GUARANTEE
    share: Decimal
    guarantor: str


class Security(LoanPart):
    """A further piece of collateral, and its market value."""

    kind = Kind.SECURITY
    collateral: str
    value: Decimal


class PrepaymentFee(LoanPart):
    """Of what is repaid early, in the first year, the second, and so on."""

    kind = Kind.PREPAYMENT_FEE
    percents: tuple[Decimal, ...]


class Settle(LoanPart):
    """Asks what repaying everything on that day would cost. It changes no price."""

    kind = Kind.SETTLE
    day: date


class Rival(LoanPart):
    """Another bank's rate and upfront fee for the same loan. It changes no price."""

    kind = Kind.RIVAL
    rate: Decimal
    fee: Decimal = Decimal(0)
    is_percent: bool = False


class Condition(LoanPart):
    """The officer's own words, printed on the sheet."""

    kind = Kind.CONDITION
    text: str
