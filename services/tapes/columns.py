"""The columns of a loan tape."""

from dataclasses import replace

from domain.loan.terms import MAX_AMOUNT, MAX_RATE, MAX_YEARS
from services.tables import quantities as holds
from services.tables.columns import Column, Kind, Likeness
from services.tables.quantities import Quantity

_POLICY = "taken from the policy"


def _percent(name: str, quantity: Quantity, synonyms: str = "", low: float = 0, high: float = 100) -> Column:
    return Column(name, Kind.PERCENT, synonyms, low=low, high=high, quantity=quantity)


def _money(name: str, synonyms: str = "", low: float = 0) -> Column:
    return Column(name, Kind.MONEY, synonyms, low=low, high=MAX_AMOUNT)


def _months(name: str, synonyms: str = "", low: float = 0) -> Column:
    return Column(name, Kind.MONTHS, synonyms, low=low, high=12 * MAX_YEARS)


def _or_policy(*columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, if_absent=_POLICY) for column in columns)


_TOP_RATE = 100 * MAX_RATE
_AMOUNTS = (
    "funded_amnt funded_amount loan_amount loan_amnt loan_amt principal_amount original_amount principal loan_size amt"
)

RATE = Column(
    "rate",
    Kind.PERCENT,
    "interest_rate int_rate annual_rate nominal_rate loan_rate coupon offered_rate zinssatz sollzins nominalzins taux",
    low=0,
    high=_TOP_RATE,
    openings="interest_rate_of_loan",
    quantity=holds.LOAN_RATE,
    likeness=Likeness(
        "rate rt interest coupon apr",
        "note current curr cur contract contractual initial original orig loan int annual nominal gross customer "
        "client lending offered offer quoted agreed applied actual all in of yearly fixed monthly per annum month m",
        "floor min minimum max maximum cap default prepay prepayment funding discount tax recovery exchange fx base "
        "index reference benchmark penalty competitor recommended hurdle reset loss utilisation utilization "
        "growth churn unemployment inflation paid received rec accrued income only type spread margin transfer ftp",
    ),
)
GRADE = Column(
    "grade",
    Kind.TEXT,
    "rating risk_grade credit_grade risk_rating credit_rating internal_rating",
    needed_without="pd",
    likeness=Likeness("grade rating", "borrower obligor customer loan current internal risk credit"),
)

# Each replaces the policy's figure of the same name for its row.
OVERRIDES = _or_policy(
    _percent("pd", holds.CHANCE, "probability_of_default default_probability annual_pd"),
    _percent("lgd", holds.LARGE_SHARE, "loss_given_default"),
    _percent("prepay", holds.CHANCE, "prepayment prepayment_rate cpr"),
    _percent("partial_prepay", holds.CHANCE, "partial_prepayment"),
    _percent("funding_rate", holds.MARKET_RATE, "ftp ftp_rate cost_of_funds transfer_rate", -20, _TOP_RATE),
    _percent("discount_rate", holds.MARKET_RATE, high=_TOP_RATE),
    _percent("hurdle", holds.RETURN, "hurdle_rate", high=_TOP_RATE),
    _percent("capital", holds.SMALL_SHARE, "capital_ratio"),
    _percent("tax", holds.SMALL_SHARE, "tax_rate", high=99.99),
    _percent("revenue_tax", replace(holds.SMALL_SHARE, reaches=0.2), high=99.99),
    _money("upfront_fee", "arrangement_fee origination_fee"),
    _money("periodic_fee"),
    _money("servicing_cost"),
    _money("collection_cost"),
    _money("origination_cost"),
    _money("commission"),
    _money("ancillary", low=-MAX_AMOUNT),
)

TAPE = (
    Column("id", Kind.TEXT, "loan_id loan_number loan_no account account_number reference"),
    Column(
        "borrower",
        Kind.TEXT,
        "borrower_name borrower_id customer customer_name customer_id obligor name",
        openings="borrower_name",
    ),
    Column(
        "amount",
        Kind.MONEY,
        f"{_AMOUNTS} original_balance original_upb orig_balance",
        required=True,
        high=MAX_AMOUNT,
        openings="principal_amount_of_loan",
        quantity=holds.LOAN_AMOUNT,
        likeness=Likeness(
            "amount amt principal", "loan original orig initial gross approved disbursed sanctioned financed"
        ),
    ),
    replace(
        _months("term", "loan_term tenor tenure duration term_length", low=1),
        needed_without="maturity",
        quantity=holds.TERM,
        likeness=Likeness("term tenor tenure", "loan original orig contract contractual initial in"),
    ),
    replace(RATE, if_absent="each loan is at its floor or the rate chosen for it"),
    GRADE,
    Column("product", Kind.TEXT, if_absent="taken as the policy's first"),
    Column("currency", Kind.TEXT, "ccy currency_code cur curr waehrung"),
    Column("sector", Kind.TEXT, "industry"),
    Column(
        "start",
        Kind.DATE,
        "start_date origination_date date_of_loan loan_date disbursement_date issue_date date_of_loan_origination",
    ),
    Column(
        "maturity",
        Kind.DATE,
        "maturity_date date_of_maturity loan_maturity_date end_date",
        openings="maturity_date_of_loan",
    ),
    *_or_policy(
        Column("frequency", Kind.TEXT, "payment_frequency"),
        Column("repayment", Kind.TEXT, "repayment_type amortisation_type amortization_type"),
    ),
    _months("interest_only", "interest_only_period"),
    _money("balloon", "balloon_amount"),
    _months("amortised_over", "amortized_over", low=1),
    Column("day_count", Kind.TEXT, "day_count_convention day_count_basis", if_absent=_POLICY),
    Column("textbook_payment", Kind.TEXT),
    Column("fee_treatment", Kind.TEXT),
    _percent("drawn", holds.LARGE_SHARE, "drawn_share"),
    _percent("commitment_fee", replace(holds.SPREAD, reaches=0.03, typical_most=5)),
    _percent("guarantee", holds.LARGE_SHARE, "guaranteed_share guarantee_share"),
    Column("guarantor", Kind.TEXT, "guarantor_grade"),
    Column("floating", Kind.TEXT),
    Column("rate_index", Kind.TEXT, "index_name"),  # a column headed "index" is most often a row number
    _months("reset_after", low=1),
    _percent("reset_rate", holds.LOAN_RATE, high=_TOP_RATE),
    _percent("reset_spread", holds.SPREAD, low=-100, high=_TOP_RATE),
    Column("collateral", Kind.TEXT, "collateral_type", if_absent="taken as nothing"),
    _money("collateral_value"),
    Column("prepay_model", Kind.TEXT),
    Column("funding_model", Kind.TEXT),
    *OVERRIDES,
)
