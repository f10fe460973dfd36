"""The columns of a loan tape."""

from dataclasses import replace

from domain.loan.terms import MAX_AMOUNT, MAX_RATE, MAX_YEARS
from services.tables.columns import Column, Kind


def _percent(name: str, synonyms: str = "", low: float = 0, high: float = 100) -> Column:
    return Column(name, Kind.PERCENT, synonyms, low=low, high=high)


def _money(name: str, synonyms: str = "", low: float = 0) -> Column:
    return Column(name, Kind.MONEY, synonyms, low=low, high=MAX_AMOUNT)


def _months(name: str, synonyms: str = "", low: float = 0) -> Column:
    return Column(name, Kind.MONTHS, synonyms, low=low, high=12 * MAX_YEARS)


_TOP_RATE = 100 * MAX_RATE
_AMOUNTS = (
    "funded_amnt funded_amount loan_amount loan_amnt loan_amt principal_amount original_amount principal loan_size amt"
)

RATE = Column(
    "rate",
    Kind.PERCENT,
    "interest_rate int_rate annual_rate nominal_rate loan_rate coupon offered_rate",
    low=0,
    high=_TOP_RATE,
    openings="interest_rate_of_loan",
)
GRADE = Column(
    "grade", Kind.TEXT, "rating risk_grade credit_grade risk_rating credit_rating internal_rating", needed_without="pd"
)

# Each replaces the policy's figure of the same name for its row.
OVERRIDES = (
    _percent("pd", "probability_of_default default_probability annual_pd"),
    _percent("lgd", "loss_given_default"),
    _percent("prepay", "prepayment prepayment_rate cpr"),
    _percent("partial_prepay", "partial_prepayment"),
    _percent("funding_rate", "ftp ftp_rate cost_of_funds transfer_rate", -20, _TOP_RATE),
    _percent("discount_rate", high=_TOP_RATE),
    _percent("hurdle", "hurdle_rate", high=_TOP_RATE),
    _percent("capital", "capital_ratio"),
    _percent("tax", "tax_rate", high=99.99),
    _percent("revenue_tax", high=99.99),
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
    Column("amount", Kind.MONEY, _AMOUNTS, required=True, high=MAX_AMOUNT, openings="principal_amount_of_loan"),
    replace(_months("term", "loan_term tenor tenure duration term_length", low=1), needed_without="maturity"),
    RATE,
    GRADE,
    Column("product", Kind.TEXT),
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
    Column("frequency", Kind.TEXT, "payment_frequency"),
    Column("repayment", Kind.TEXT, "repayment_type amortisation_type amortization_type"),
    _months("interest_only", "interest_only_period"),
    _money("balloon", "balloon_amount"),
    _months("amortised_over", "amortized_over", low=1),
    Column("day_count", Kind.TEXT, "day_count_convention day_count_basis"),
    Column("textbook_payment", Kind.TEXT),
    Column("fee_treatment", Kind.TEXT),
    _percent("drawn", "drawn_share"),
    _percent("commitment_fee"),
    _percent("guarantee", "guaranteed_share guarantee_share"),
    Column("guarantor", Kind.TEXT, "guarantor_grade"),
    Column("floating", Kind.TEXT),
    Column("rate_index", Kind.TEXT, "index_name"),  # a column headed "index" is most often a row number
    _months("reset_after", low=1),
    _percent("reset_rate", high=_TOP_RATE),
    _percent("reset_spread", low=-100, high=_TOP_RATE),
    Column("collateral", Kind.TEXT, "collateral_type"),
    _money("collateral_value"),
    Column("prepay_model", Kind.TEXT),
    Column("funding_model", Kind.TEXT),
    *OVERRIDES,
)
