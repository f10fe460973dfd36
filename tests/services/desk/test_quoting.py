from decimal import Decimal

import pytest

from domain.errors import InputError
from domain.loan.dates import Frequency
from domain.loan.fees import FeeTreatment
from domain.loan.terms import Repayment
from services.desk.quoting.make import make_quote
from services.desk.quoting.request import Fee
from services.desk.quoting.work_back import work_back
from services.desk.views.sheets import quote_sheet
from tests.support import TODAY, edited, quote_for, request, words_of


@pytest.mark.parametrize(("rule", "apr"), [("us", 9.055), ("eu", 9.440)])
@pytest.mark.parametrize("treatment", [FeeTreatment.PAID, FeeTreatment.DEDUCTED])
def test_an_upfront_fee_raises_the_apr(policy, rule, apr, treatment):
    terms = {"amount": 20_000, "term": 48, "rate": 8, "fee": Fee(Decimal(400)), "fee_treatment": treatment}
    offer = quote_for(edited(policy, {"rules.apr_rule": rule}), **terms).offer
    assert offer.apr == pytest.approx(apr, abs=5e-4)
    assert offer.total_cost == 47 * Decimal("488.26") + Decimal("488.19") + 400 - 20_000
    assert offer.advance.cash_received == (20_000 if treatment is FeeTreatment.PAID else 19_600)


def test_a_financed_fee_is_borrowed_too(policy):
    offer = quote_for(
        policy, amount=19_600, term=48, rate=8, fee=Fee(Decimal(400)), fee_treatment=FeeTreatment.FINANCED
    ).offer
    assert (offer.terms.amount, offer.advance.cash_received, offer.payment) == (20_000, 19_600, Decimal("488.26"))
    assert offer.apr == pytest.approx(9.055, abs=5e-4)


def test_a_running_fee_is_part_of_the_payment_and_the_apr(policy):
    offer = quote_for(
        policy, amount=1000, term=12, rate=0, repayment=Repayment.BULLET, periodic_fee=10, fee=Fee(Decimal(0))
    ).offer
    assert (offer.payment, offer.total_cost) == (10, 120)
    assert offer.apr == pytest.approx(12)


def test_every_sample_product_quotes_down_to_its_cut_off_and_worse_grades_pay_more(policy):
    for product in policy.products:
        usual = product.usual
        terms = {
            "amount": usual.amount,
            "term": usual.term,
            "collateral": usual.collateral,
            "collateral_value": usual.collateral_value,
        }
        grades = policy.grade_names[: policy.grade_names.index(product.limits.cut_off) + 1]
        quotes = [quote_for(policy, product=product.name, grade=grade, **terms) for grade in grades]
        assert {quote.decision for quote in quotes} == {"approve"}
        floors = [quote.rates.floor for quote in quotes]
        assert floors == sorted(floors)
        assert 4 < floors[0] < floors[-1] < 25


@pytest.mark.parametrize(
    ("terms", "decision", "cause"),
    [
        ({"rate": 5.5}, "refer", "less than the hurdle"),
        ({"rate": 1}, "refer", "loses money"),
        ({"rate": 31}, "decline", "cap of 30.00%"),
        ({"rate": 35.9, "product": "Personal", "fee": Fee(Decimal(3), True)}, "decline", "legal cap"),
        ({"grade": "Caa1"}, "decline", "cut-off, B3"),
        ({"amount": 1000, "term": 3}, "decline", "The floor is"),
        ({"amount": 6_000_000}, "decline", "1,000 to 5,000,000"),
        ({"term": 480}, "decline", "1 to 360 months"),
        ({"fee": Fee(Decimal(5), True)}, "decline", "upfront fee"),
        ({"product": "Mortgage"}, "decline", "needs collateral"),
        (
            {"product": "Mortgage", "collateral": "Home", "collateral_value": 52_000},
            "decline",
            "loan-to-value is 96.15%",
        ),
    ],
)
def test_a_verdict_gives_its_cause(policy, terms, decision, cause):
    quote = quote_for(policy, **terms)
    assert quote.decision == decision
    assert cause in " ".join(words_of(quote).reasons)


def test_the_cap_on_the_apr_is_turned_into_a_rate(policy):
    terms = {"product": "Personal", "amount": 5000, "term": 24, "fee": Fee(Decimal(5), True), "periodic_fee": 3}
    highest = quote_for(policy, **terms).rates.highest
    assert quote_for(policy, rate=round(highest, 6), **terms).offer.apr == pytest.approx(36, abs=2e-3)


@pytest.mark.parametrize(("method", "capital"), [("flat", 10.5), ("standardised", 0.85 * 11)])
def test_capital_methods(policy, method, capital):
    assert quote_for(edited(policy, {"capital.method": method})).exposure.capital == pytest.approx(capital)


def test_collateral_lowers_the_loss_and_the_floor(policy):
    secured = quote_for(policy, grade="B1", collateral="Commercial property", collateral_value=50_000)
    assert secured.exposure.lgd == pytest.approx(0.65 * 15 + 0.35 * 45)
    assert secured.rates.floor < quote_for(policy, grade="B1").rates.floor - 1


@pytest.mark.parametrize("rate", [None, 9])
@pytest.mark.parametrize("unknown", ["amount", "term"])
def test_working_back_stays_within_the_payment(policy, rate, unknown):
    asked = request(rate=rate, periodic_fee=5, fee_treatment=FeeTreatment.FINANCED)
    answer = work_back(asked, policy, TODAY, Decimal(800), unknown).request
    assert 785 < make_quote(answer, policy, TODAY).offer.payment <= 800


def test_a_term_is_a_whole_number_of_periods(policy):
    with pytest.raises(InputError, match="multiple of 3") as caught:
        quote_for(policy, term=10, frequency=Frequency.QUARTERLY)
    assert caught.value.field == "term"


def test_a_loan_outside_policy_has_no_customer_sheet(policy):
    quote = quote_for(policy, grade="Caa2")
    with pytest.raises(InputError, match="no offer"):
        quote_sheet(quote)
    assert "cut-off" in quote_sheet(quote, internal=True).html


def test_a_late_first_payment_counts_toward_the_term(policy):
    quote = quote_for(policy, product="Personal loan", term=84, first_payment=TODAY.replace(year=2029))
    assert words_of(quote).reasons[0].startswith("The term is 107 months")


def test_fees_that_break_the_cap_are_named(policy):
    quote = quote_for(policy, product="Personal loan", amount=2000, term=12, periodic_fee=50)
    assert words_of(quote).reasons[0].startswith("With these fees")
