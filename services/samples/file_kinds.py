"""Every kind of file that the window takes."""

from functools import partial

from services.office.book.by_grade import LOSS_RATES
from services.office.book.holdings import BOOK
from services.office.capital_plan.inputs import ASSETS, CORRELATIONS, RATING_CURVES
from services.office.models.curves import LIVES
from services.office.models.funding import CURVE
from services.office.models.migration import MATRIX, matrix_report
from services.office.models.outcome_files import OUTCOMES
from services.office.models.scorecards import HISTORY
from services.office.models.take_up import OFFERS
from services.office.optimise.pipeline_scenarios import SCENARIO_TABLE
from services.office.optimise.rate_ladders import APPLICATIONS
from services.office.optimise.ratecard import SEGMENTS
from services.policy.file import sample_policy
from services.policy.model import Policy
from services.samples.book import applications, loan_book, loss_history, scenario_table
from services.samples.histories import business_history, later_business_loans, loan_lives
from services.samples.offers import past_offers, segments
from services.samples.outcomes import branch_outcomes
from services.samples.plan import asset_classes, correlation_table, curve_table
from services.tables.intake import Intake
from services.tables.report import Report, of_columns
from services.tapes.columns import TAPE
from services.tapes.loans import read_tape


def _matrix(_: Policy) -> Report:
    migration = sample_policy().migration
    assert migration is not None
    return matrix_report(migration, "Synthetic migration matrix")


BORROWER_HISTORY = Intake(
    "Borrower history",
    "A row for each past borrower: the outcome (1 = defaulted), and what was known when they applied.",
    HISTORY,
    lambda _: business_history(),
    others="Offered as factors",
)
LATER_LOANS = Intake(
    "Later loans",
    "A row for each loan made since the scorecard was fitted: the outcome (1 = defaulted), and its factors.",
    HISTORY,
    lambda _: later_business_loans(),
    others="Read if the scorecard uses them",
)
LOAN_LIVES = Intake(
    "Loan history",
    "A row for each loan: months on book, the outcome (default, prepaid or other), and optionally its group, "
    "a grade or product.",
    LIVES,
    lambda _: loan_lives(),
)
MIGRATION = Intake(
    "Migration matrix",
    "A row for each rating; a column for each rating, D for default, and optionally NR.",
    MATRIX,
    _matrix,
)
FUNDING_CURVE = Intake(
    "Funding rates",
    "Columns years, rate and optionally liquidity_premium; or a row for each date, with tenors such as 3 Mo and "
    "10 Yr across the top.",
    CURVE,
    lambda _: of_columns(
        "Synthetic funding rates", years=[0.25, 1, 2, 5, 10, 30], rate=[3.9, 3.8, 3.75, 3.9, 4.2, 4.5]
    ),
)
PAST_OFFERS = Intake(
    "Past offers",
    "A row for each offer: the rate, whether it was accepted (1 or 0), the risk grade, and any other features. "
    "With expected_loss_pct, which is PD times LGD, take-up follows a loan's collateral.",
    OFFERS,
    past_offers,
    others="Offered as features",
)
BRANCH_OUTCOMES = Intake(
    "Outcomes",
    "The officers' exports, with a row for each loan: id, accepted, rate, grade, amount, term and product.",
    OUTCOMES,
    branch_outcomes,
)
CARD_SEGMENTS = Intake(
    "Segments",
    "A row for each segment: amount, term, grade, applicants, and optionally today's rate and its own take-up curve.",
    SEGMENTS,
    segments,
    read_tape,
)
LOAN_TAPE = Intake(
    "Loan tape",
    "A row for each loan: amount, term, and grade or pd. Any other column, such as day_count, drawn, "
    "guarantee or reset_after, overrides the policy.",
    TAPE,
    loan_book,
    partial(read_tape, adds_up=False),
)
LOAN_BOOK = Intake(
    "Loan book",
    "A row for each loan: amount, term, grade or pd, and if known the rate, sector, borrower, balance and "
    "months on book.",
    BOOK,
    loan_book,
    read_tape,
)
LOSS_HISTORY = Intake(
    "Loss history",
    "A row for each year and a column for each grade, with its loss rate in percent; or rows of year, grade, "
    "obligors and defaults.",
    LOSS_RATES,
    loss_history,
)
CANDIDATES = Intake(
    "Applications",
    "A row for each application: id, amount, term, grade and sector.",
    APPLICATIONS,
    applications,
    read_tape,
)
OWN_SCENARIOS = Intake(
    "Own scenarios",
    "A row for each scenario: book_loss, optionally weight, and under each application's id its default period, or 0.",
    SCENARIO_TABLE,
    scenario_table,
)
ASSET_CLASSES = Intake(
    "Asset classes",
    "A row for each class: id, rating (empty if riskless), years, rate, recovery and risk_weight.",
    ASSETS,
    asset_classes,
)
RATING_ZERO_CURVES = Intake(
    "Rating curves", "A row for each rating, and a column of zero rates for each year.", RATING_CURVES, curve_table
)
CLASS_CORRELATIONS = Intake("Correlations", "A row and a column for each rated class.", CORRELATIONS, correlation_table)

INTAKES = {
    value.name.lower().replace(" ", "-"): value for value in list(globals().values()) if isinstance(value, Intake)
}
