"""A file gives its clean twin's figures, or says what it doubts. Each case stands for a kind."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.errors import InputError
from services.office.book.by_grade import LOSS_RATES, read_history
from services.office.book.holdings import BOOK
from services.office.capital_plan.inputs import ASSETS
from services.samples.file_kinds import INTAKES
from services.tables.reader import report_source
from services.tables.units import UnitError
from services.tapes.columns import TAPE
from services.tapes.loans import read_tape
from tests.support import table_of

CLEAN = pd.read_csv(io.StringIO("amount,term,rate,pd\n120000,60,7.5,1.2\n45000,36,8.25,1.8\n80000,48,6.9,0.4\n"))
PAYMENTS = [2404.55, 1415.33, 1911.99]


def read(policy, frame, **options):
    table = table_of(frame, TAPE, **options)
    read_tape(table, policy)
    return table


def renamed(name, heading, factor=1.0):
    return CLEAN.assign(**{name: (CLEAN[name] * factor).round(8)}).rename(columns={name: heading})


@pytest.mark.parametrize(
    ("name", "heading", "factor"),
    [
        *(("rate", heading, 1) for heading in ("Note Rate", "Interest", "InitialInterestRate", "loan_int_rate")),
        *(("rate", heading, 1) for heading in ("Contract Rate", "Int. Rate (%)", "CLIENT_RATE")),
        ("rate", "NoteRateBps", 100),
        ("term", "TermYears", 1 / 12),
        ("term", "OriginalLoanTerm", 1),
        ("amount", "Amount ($ in 1000s)", 1e-3),
        ("amount", "Amount TEUR", 1e-3),
        ("amount", "Sanctioned Amount (Rs. lakhs)", 1e-5),
        ("amount", "Amount (bn)", 1e-9),
        ("amount", "amount_cents", 100),
        ("pd", "PD (decimal)", 0.01),
    ],
)
def test_a_heading_gives_the_column_and_its_unit(policy, name, heading, factor):
    table = read(policy, renamed(name, heading, factor))
    assert table.numbers(name) == pytest.approx(CLEAN[name], rel=1e-4)
    assert (table.warnings(), f'{name} from "{heading}"' in table.reading()[0]) == ([], True)


@pytest.mark.parametrize(
    ("name", "factor", "unit"),
    [("pd", 0.01, "fraction"), ("term", 1 / 12, "years"), ("amount", 1e-3, "thousands"), ("rate", 1 / 6, "monthly")],
)
def test_an_unusual_but_possible_column_goes_on_under_a_warning_that_the_unit_settles(policy, name, factor, unit):
    frame = renamed(name, name, factor)
    (warning,) = read(policy, frame).warnings()
    assert f"{name}={unit}" in warning
    settled = read(policy, frame, units={name: unit})
    assert settled.numbers(name) == pytest.approx(CLEAN[name] * (2 if name == "rate" else 1))
    assert settled.warnings() == []


def test_fractions_can_be_the_pd_alone(policy):
    table = read(policy, renamed("pd", "pd", 0.01), rates_as="fraction")
    assert [table.numbers(name).tolist() for name in ("rate", "pd")] == [
        pytest.approx(CLEAN[n]) for n in ("rate", "pd")
    ]


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (CLEAN.assign(lgd=[0.45, 0.35, 1]), "could mean 1% or 100%"),
        (renamed("rate", "Rate (% p.m.)", 1 / 12), "not a yearly rate"),
        (renamed("rate", "Monthly Rate", 1 / 12), "not a yearly rate"),
        (CLEAN.assign(currency=["USD", "EUR", "JPY"]), "mixes EUR, JPY and USD"),
        (CLEAN.drop(columns="pd").assign(grade=["A1", "C4", "B3"]), "another scale"),
        (renamed("rate", "Note Rate").assign(CurrentRate=7), "could each be the rate"),
        (renamed("amount", "Exposure amount"), 'Is "Exposure amount" the amount'),
    ],
)
def test_what_is_not_credible_is_refused(policy, frame, cause):
    with pytest.raises(InputError, match=cause):
        read(policy, frame)


@pytest.mark.parametrize(("name", "factor", "unit"), [("term", 1 / 12, "years"), ("amount", 1e-3, "thousands")])
def test_the_files_own_payments_show_a_wrong_unit(policy, name, factor, unit):
    frame = renamed(name, name, factor).assign(Installment=PAYMENTS)
    with pytest.raises(UnitError) as caught:
        read(policy, frame)
    assert caught.value.choices[0] == f"{name}={unit}"
    assert "agrees" in " ".join(read(policy, frame, units={name: unit}).reading())


def test_dates_question_a_term_in_years_and_bear_out_a_short_one(policy):
    short = renamed("term", "term", 1 / 12).assign(start="2025-01-15")
    with pytest.raises(UnitError, match="start and maturity"):
        read(policy, short.assign(maturity=["2030-01-15", "2028-01-15", "2029-01-15"]))
    assert read(policy, short.assign(maturity=["2025-06-15", "2025-04-15", "2025-05-15"])).warnings() == []


def test_an_unused_heading_like_a_missing_column_is_asked_about_and_no_other(policy):
    frame = CLEAN.rename(columns={"rate": "Headline rate"}).assign(
        LGD_downturn=45, fx_rate=1.1, tax_liens=0, Interest=9000
    )
    table = read(policy, frame)
    assert [warning.split("set the column: ")[1] for warning in table.warnings()] == [
        "rate=Headline rate.",
        "lgd=LGD_downturn.",
    ]
    assert read(policy, frame).reading()[-1].startswith("Not used: “Headline rate”, “LGD_downturn”")
    assert "at its floor" in " ".join(table.reading())


@pytest.mark.parametrize("heading", ["Principal Balance", "Current UPB", "Outstanding Principal", "unpaid_bal"])
def test_a_balance_is_found(heading):
    assert table_of(CLEAN.assign(**{heading: 9000, "revol_bal": 5}), BOOK).heading("balance") == heading


def test_risk_weights_and_loss_rates_as_fractions():
    assets = "id,rating,rate,risk_weight\nA,A,5,0.5\nB,BB,7,1.5\n"
    with pytest.raises(UnitError):
        table_of(assets, ASSETS).numbers("risk_weight")
    assert table_of(assets, ASSETS, units={"risk_weight": "fraction"}).numbers("risk_weight").tolist() == [50, 150]
    rates = np.random.default_rng(1).uniform(0, [0.001, 0.04], (8, 2)).round(5)
    losses = pd.DataFrame(rates, columns=["A", "B"])
    read_history(table := table_of(losses, LOSS_RATES))
    assert "loss=fraction" in table.warnings()[0]
    assert read_history(table_of(losses, LOSS_RATES, units={"loss": "fraction"})).rates == pytest.approx(rates)
    read_history(table := table_of(100 * losses, LOSS_RATES))
    assert table.warnings() == []


@given(
    st.lists(
        st.tuples(st.integers(2, 900), st.sampled_from([12, 36, 60, 84]), st.floats(3, 25), st.floats(1, 9)),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from([("amount", 1e-3), ("term", 1 / 12), ("rate", 0.01), ("rate", 100), ("pd", 0.01), ("pd", 1)]),
)
def test_a_slip_of_unit_is_never_silent_and_an_ordinary_tape_always_is(policy, loans, slip):
    frame, (name, factor) = pd.DataFrame(loans, columns=CLEAN.columns).round(2), slip
    frame["amount"] *= 1000
    frame[name] = (frame[name] * factor).round(6)
    try:
        table = read(policy, frame, decimal="point")
        is_questioned = bool(table.warnings() or table.problems)
    except InputError:
        is_questioned = True
    assert is_questioned == (factor != 1)


@pytest.mark.parametrize("kind", [kind for kind, intake in INTAKES.items() if intake.check])
def test_the_sample_tapes_raise_no_doubt(policy, kind):
    intake = INTAKES[kind]
    intake.check(table := report_source(intake.sample(policy)).table(intake.columns), policy)
    assert table.warnings() == []


def test_the_command_says_how_it_read_and_takes_a_unit(cli, tmp_path):
    renamed("term", "Tenor", 1 / 12).assign(Branch="North").to_csv(tmp_path / "t.csv", index=False)
    answer = cli.json("price", tmp_path / "t.csv", "--out", tmp_path / "r.csv", "--unit", "term=years")
    assert pd.read_csv(tmp_path / "r.csv")["payment"].tolist() == PAYMENTS
    assert answer["warnings"] == []
    for words in ('term from "Tenor" (read as years, 48 months)', "taken from the policy", "lgd", "Not used: “Branch”"):
        assert words in cli.err
