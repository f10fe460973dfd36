"""What a saved quote is on disk. Users' files depend on these names, so none may change; a new field needs a default.

Each model has the fields of its counterpart in the code. Sentences are stored as they were worded on the day.
"""

from datetime import date
from decimal import Decimal

from pydantic import BaseModel, ConfigDict, Field

from services.policy.bank import Approver, Letterhead, Rules

_Answers = tuple[tuple[str, float | str], ...]


class Stored(BaseModel):
    """Choices are stored by the names that the command line uses for them."""

    model_config = ConfigDict(frozen=True, from_attributes=True, defer_build=True)


class Fee(Stored):
    size: Decimal
    is_percent: bool


class Request(Stored):
    amount: Decimal
    term: int
    grade: str
    rate: Decimal | None
    name: str
    sector: str | None
    product: str | None
    repayment: str | None
    frequency: str | None
    day_count: str | None
    rounding: str | None
    start: date | None
    first_payment: date | None
    interest_only: int
    balloon: Decimal
    amortised_over: int | None
    collateral: str | None
    collateral_value: Decimal
    fee: Fee | None
    fee_treatment: str | None
    periodic_fee: Decimal
    floating: bool | None
    rate_floor: Decimal | None
    rate_cap: Decimal | None
    drawn: Decimal | None
    commitment_fee: Decimal | None
    deposits: Decimal
    other_income: Decimal
    income: Decimal | None
    other_payments: Decimal
    exception_reason: str
    officer: str
    approver: str
    factors: _Answers
    features: _Answers
    override_reason: str
    spread: Decimal | None = None
    index: str | None = None
    textbook_payment: bool | None = None
    parts: tuple[tuple[str, str], ...] = ()  # kind and text, as on the command line
    takes_usual_parts: bool = False
    branch: str = ""
    existing: Decimal = Decimal(0)
    in_deal: Decimal = Decimal(0)
    deal_payments: Decimal = Decimal(0)
    accounts: _Answers = ()


class PolicyStamp(Stored):
    name: str
    fingerprint: str
    is_sample: bool
    letterhead: Letterhead
    rules: Rules
    lapse: str
    version: int = 0


class Structure(Stored):
    rate_changes: tuple[tuple[int, Decimal, bool, bool], ...] = ()  # payment, rate, is relative, floats
    draws: tuple[tuple[date, Decimal], ...] = ()
    season: tuple[tuple[int, ...], str] | None = None  # months, and what is paid between
    holidays: tuple[tuple[int, int, str], ...] = ()
    step_up: Decimal = Decimal(0)
    extras: tuple[tuple[int, Decimal, str], ...] = ()  # payment, amount, and what is kept
    compounding: int = 0
    flat: bool = False
    working_days: str = ""
    kept_payment: Decimal | None = None


class Terms(Stored):
    amount: Decimal
    rate: Decimal
    payments: int
    start: date
    first_payment: date | None
    frequency: str
    day_count: str
    repayment: str
    rounding: str
    interest_only: int
    balloon: Decimal
    amortised_over: int | None
    textbook_payment: bool
    decimals: int
    structure: Structure = Field(default_factory=Structure)


class Schedule(Stored):
    payment: Decimal
    rows: tuple[tuple[int, date, Decimal, Decimal, Decimal, Decimal], ...]  # payment, interest, principal, balance
    # By payment number. A rate holds until the next, and the first is the terms'.
    advances: dict[int, Decimal] = {}
    rates: dict[int, Decimal] = {}
    extras: dict[int, Decimal] = {}


class Advance(Stored):
    principal: Decimal
    cash_received: Decimal
    amount_financed: Decimal


class Line(Stored):
    undrawn: Decimal
    commitment_fee: Decimal
    fee: Decimal


class Floating(Stored):
    index: str
    index_rate: Decimal
    reset: int
    raised_rate: Decimal
    raised_payment: Decimal


class Charge(Stored):
    name: str
    amount: Decimal
    due: str
    treatment: str
    is_third_party: bool
    in_apr: bool


class LaterRate(Stored):
    number: int
    rate: Decimal
    floating: Floating | None


class Cover(Stored):
    share: Decimal
    guarantor: str


class Settlement(Stored):
    date: date
    balance: Decimal
    interest: Decimal
    fee: Decimal


class Saving(Stored):
    interest: Decimal
    fewer_payments: int
    fee: Decimal


class RivalOffer(Stored):
    rate: Decimal
    fee: Decimal
    apr: float
    total_cost: Decimal
    matching_rate: Decimal | None


class Offer(Stored):
    product: str
    rate: Decimal
    apr: float
    terms: Terms
    schedule: Schedule
    fee: Decimal
    fee_treatment: str
    periodic_fee: Decimal
    advance: Advance
    collateral: str | None
    early_repayment: str
    line: Line | None
    floating: Floating | None
    charges: tuple[Charge, ...] = ()
    later_rates: tuple[LaterRate, ...] = ()
    further_collateral: tuple[tuple[str, Decimal], ...] = ()
    guarantee: Cover | None = None
    prepayment_fees: tuple[Decimal, ...] = ()
    settlement: Settlement | None = None
    saving: Saving | None = None
    conditions: tuple[str, ...] = ()


class Range(Stored):
    break_even: float | None
    floor: float | None
    recommended: Decimal | None
    lowest: float
    highest: float
    basis: str
    ceiling: float | None = None
    from_payment: int = 1
    own_floor: float | None = None
    own_break_even: float | None = None


class Profit(Stored):
    clv: float
    raroc: float | None
    raroc_alone: float | None
    hurdle: float
    lines: dict[str, float]
    rate_parts: dict[str, float]
    one_year_raroc: float | None
    irr: float | None
    expected_yield: float | None
    expected_balances: tuple[float, ...]


class Response(Stored):
    rates: tuple[float, ...]
    clv: tuple[float, ...]
    take_ups: tuple[float, ...] | None
    take_up: float | None
    given_up: float | None


class Exposure(Stored):
    grade: str
    pd: float
    lgd: float
    capital: float
    loan_to_value: float | None
    sector: str | None
    bank_ratio: tuple[float, float] | None


class Rating(Stored):
    score: float
    pd: float
    grade: str
    base: float
    points: tuple[tuple[str, str, float], ...]  # factor, answer, points
    reasons: tuple[str, ...]
    warnings: tuple[str, ...]
    is_thin: bool


class Quote(Stored):
    reference: str
    issued: date
    expires: date
    request: Request
    policy: PolicyStamp
    decision: str
    reasons: tuple[str, ...]
    warnings: tuple[str, ...]
    offer: Offer
    rates: Range
    profit: Profit
    response: Response
    exposure: Exposure
    limits: tuple[tuple[str, str, str], ...]  # what is limited, this loan's figure, what is allowed
    rating: Rating | None
    scale: tuple[tuple[str, float], ...]
    cut_off: str
    approval_level: str
    is_unlawful: bool
    cautions: tuple[str, ...] = ()
    rival: RivalOffer | None = None
    approvers: tuple[Approver, ...] = ()
