import json

import numpy as np
import pytest
from scipy.stats import norm

from domain.progress import Progress
from services.office.optimise.pipeline import pipeline_findings
from services.office.optimise.pipeline_scenarios import PipelineSettings
from services.office.optimise.rate_ladders import APPLICATIONS
from services.policy.file import read_policy
from services.reports.findings import Work
from services.samples.book import applications
from tests.bullet_book import policy_with_book
from tests.support import KNOWN, edited, quote_for, table_of, words_of

SELECTION = KNOWN / "selection"


@pytest.fixture
def tape(tmp_path):
    def write(text):
        (tmp_path / "book.csv").write_text(text)
        return tmp_path / "book.csv"

    return write


def test_a_large_uniform_book_needs_vasiceks_capital(cli, tape):
    result = cli.json(
        "book --correlation 20 --scenarios 20000", tape("amount,term,pd,lgd\n" + "1000,12,2,45\n" * 10_000)
    )
    quantile = norm.cdf((norm.ppf(0.02) + np.sqrt(0.2) * norm.ppf(0.99)) / np.sqrt(0.8))
    assert result["expected_loss"] == pytest.approx(90_000)
    assert result["economic_capital"] == pytest.approx(4.5e6 * (quantile - 0.02), rel=0.015)
    assert sum(grade["economic_capital"] for grade in result["grades"]) == pytest.approx(result["economic_capital"])


def test_an_old_loan_counts_with_what_is_left_and_the_policy_gets_no_customer(cli, tape, tmp_path):
    rows = "Zebedee,1200,12,5,50,equal_principal,3,\nZebedee,1000,12,5,50,bullet,3,400\n"
    result = cli.json(
        f"book --out {tmp_path}/p.json", tape(f"borrower,amount,term,pd,lgd,repayment,months_on_book,balance\n{rows}")
    )
    assert [result[name] for name in ("exposure", "expected_loss", "loss_quantile")] == pytest.approx([1300, 32.5, 650])
    assert read_policy(tmp_path / "p.json").portfolio.scenarios.book_amount == 1300
    assert "Zebedee" not in (tmp_path / "p.json").read_text()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--set sector=Mining", '"Mining" is not known'),
        ("--scenarios 500", "Too few scenarios"),
        ("--correlation 100", "from 0 to 95%"),
    ],
)
def test_a_book_that_cannot_be_run(cli, tape, flags, cause):
    assert cause in cli.refusal(f"book {flags}", tape("amount,term,grade\n1000,12,B1"))


def test_real_defaults_with_tied_zeros_fit_and_real_loans_are_reviewed(cli, real_data):
    assert all(
        family["log_likelihood"] > 0 for family in cli.json("fit copula", real_data / "sp_defaults.csv")["families"]
    )
    result = cli.json(
        f"book --scenarios 2000 --history {real_data}/sp_defaults.csv", real_data / "lending_club_2007_2011.csv"
    )
    assert (result["loans"], result["exposure"]) == (42_535, 460_296_150)


@pytest.mark.parametrize("case", json.loads((SELECTION / "expected.json").read_text()))
def test_the_known_selections(cli, case):
    limits = " ".join(
        f"--{name}-limit {case[f'{name}_limit']}" for name in ("marginal", "portfolio") if case[f"{name}_limit"]
    )
    result = cli.json(
        f"select --book-amount 20000 --confidence 98 --tick 0.5 {limits} --scenarios",
        SELECTION / "scenarios.csv",
        SELECTION / "candidates.csv",
    )
    assert result["status"] == ("optimal" if case["rates"] else "infeasible")
    assert {loan["id"]: loan["rate"] for loan in result["loans"] if loan["granted"]} == case["rates"]
    assert result["profit"] == pytest.approx(case["profit"], abs=1e-5)


def test_a_cancelled_search_keeps_a_feasible_answer(policy):
    started = []
    progress = Progress(lambda _, stage: started.extend([1] * (stage == "Choosing")), lambda: len(started) > 3)
    settings = PipelineSettings(marginal_limit=2)
    data = pipeline_findings(
        table_of(applications(policy), APPLICATIONS), None, settings, Work(policy, progress=progress)
    ).data
    assert data["status"] == "feasible"
    assert all(loan["marginal_risk"] <= 2 for loan in data["loans"] if loan["granted"])


def test_a_weak_sector_raises_the_rate_under_a_marginal_limit_only():
    def rate(sector_grade, **limit):
        return quote_for(
            policy_with_book(sector_grade, **limit), amount=800, grade="Baa2", sector="Three"
        ).rates.recommended

    assert float(rate("A")) == pytest.approx(3.3, abs=0.05)
    assert rate("BB", marginal=6) > rate("A", marginal=6)
    binding = (
        float(
            words_of(quote_for(policy_with_book("A", standalone=99), amount=800, grade="Baa2")).limit_rows[-2][1][:-1]
        )
        - 0.1
    )
    assert rate("BB", standalone=binding) == rate("A", standalone=binding) > rate("A")


def test_a_binding_limit_is_named_and_a_hopeless_one_declines(policy):
    loan = {"grade": "Ba2", "sector": "Construction"}
    free = quote_for(edited(policy, {"products.0.risk_limits": []}), **loan)
    limited = edited(policy, {"products.0.risk_limits": [{"marginal": 4}]})
    bound = quote_for(limited, **loan)
    assert f"The marginal risk limit adds {bound.offer.rate - free.offer.rate} points." in words_of(bound).reasons
    assert quote_for(limited, **loan, rate=float(bound.offer.rate) - 0.05).decision == "refer"
    hopeless = quote_for(edited(policy, {"products.0.risk_limits": [{"standalone": 1}]}), **loan)
    assert (hopeless.decision, "standalone risk" in words_of(hopeless).reasons[0]) == ("decline", True)


def test_a_book_over_its_limit_refers(policy):
    quote = quote_for(edited(policy, {"portfolio.limit": -20}))
    assert (quote.decision, words_of(quote).reasons[0][:34]) == ("refer", "The book is already over its limit")


def test_a_pipeline_keeps_to_the_products_limits_in_any_order(cli, tape):
    rows = [
        "big,5000000,120,Baa3,Construction",
        "bad,50000,60,Caa2,Retail",
        "dear,1000,12,B3,Retail",
        "fine,90000,60,Ba1,Retail",
    ]
    one, other = (
        cli.json("select", tape("\n".join(["id,amount,term,grade,sector", *order])))["loans"]
        for order in (rows, rows[::-1])
    )
    assert [loan["rate"] for loan in one] == [loan["rate"] for loan in other[::-1]]
    assert [loan.get("reason", "")[:22] for loan in one] == ["", "Past the product's cut", "No rate both earns the", ""]


def test_a_defaulted_loan_does_not_stop_the_review(cli, tape):
    assert cli.json("book --confidence 99.97", tape("amount,term,pd,lgd\n100,12,100,40\n100,12,1,40"))[
        "expected_loss"
    ] == pytest.approx(40.4)


def test_economic_capital_by_grade_is_a_capital_method(policy):
    economic = edited(policy, {"capital.method": "economic", "scale.11.capital": 6.5, "scale.0.capital": 0.1})
    assert [quote_for(economic, grade=grade).exposure.capital for grade in ("Ba2", "Aaa")] == pytest.approx([6.5, 3])


def test_grades_that_move_as_one_need_the_sum_of_their_own_capital(cli, tape, tmp_path):
    """Loss rates spread evenly from 1% to 5%, and twice that. The kernel widens them a little."""
    (tmp_path / "h.csv").write_text(
        "year,Ba1,B1\n" + "".join(f"{n},{1 + n / 250},{2 + n / 125}\n" for n in range(1001))
    )
    result = cli.json(
        f"book --confidence 90 --history {tmp_path}/h.csv", tape("amount,term,grade\n1000,12,Ba1\n1000,12,B1")
    )
    assert result["by_grade_model"]["economic_capital"] == pytest.approx(16 + 32, rel=0.03)


@pytest.mark.parametrize("sector", [None, "Construction"])
def test_every_sample_product_quotes_at_its_cut_off_for_short_and_long_terms(policy, sector):
    for product in policy.products:
        usual, limits = product.usual, product.limits
        loan = {
            "product": product.name,
            "amount": usual.amount,
            "collateral": usual.collateral,
            "collateral_value": usual.collateral_value,
        }
        for term in (max(limits.min_term, 12), usual.term, limits.max_term):
            quote = quote_for(policy, **loan, term=term, grade=limits.cut_off, sector=sector)
            assert quote.rates.recommended is not None
            # In the weak sector the limit can take the rate past the policy's margin, which needs approval.
            assert quote.decision == "approve" or (
                sector and words_of(quote).reasons[0].startswith("The marginal risk limit adds")
            )
