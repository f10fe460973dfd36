"""The value of loans with parts, against closed forms. Rates are percent."""

from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from domain.loan.terms import Repayment
from services.pricing.reasons import GuaranteeNotPriced, OpeningTooShort
from tests.structured import bare_bank, parts_of
from tests.support import edited, quote_for

AMOUNT = 100_000
SLOPED = [{"years": 1, "rate": 2}, {"years": 2, "rate": 3, "liquidity_premium": 0.2}]
SLOPED += [{"years": 4, "rate": 5, "liquidity_premium": 0.6}]
D1, D2, D3, D4 = 1 / 1.02, 1 / 1.03**2, 1 / 1.04**3, 1 / 1.05**4


def bullet(bank, years, *parts, **terms):
    """Yearly interest, so that each sum has a term for each year."""
    usual = {"amount": AMOUNT, "rate": 6, "grade": "Ba3"}
    return quote_for(bank, term=12 * years, parts=parts_of(*parts), **usual | terms)


def bank_with(changes=None):
    usual = {"products.0.usual.repayment": "bullet", "products.0.usual.frequency": "annual"}
    return edited(bare_bank(), usual | (changes or {}))


def pd_of(bank, grade):
    return bank.scale[bank.grade_names.index(grade)].pd / 100


def risky(changes=None):
    return bank_with({"products.0.risk.unsecured_lgd": 50} | (changes or {}))


def surviving(bank, years, grade="Ba3"):
    """The chance of paying in each year."""
    return (1 - pd_of(bank, grade)) ** np.arange(1, years + 1)


def test_a_fixed_period_is_funded_to_its_reset_with_the_premium_for_the_whole_life():
    bank = bank_with({"funding.curve": SLOPED})
    fixed, floating = 100 * (1 - D2) / (D1 + D2) + 0.6, 2 + 0.6
    cost = bullet(bank, 4, "rate_change 3=index+2").profit.lines["funding_cost"]
    assert cost == pytest.approx(AMOUNT * surviving(bank, 4) @ [fixed, fixed, floating, floating] / 100)


def test_a_later_rate_that_is_agreed_now_is_funded_to_the_end():
    bank = bank_with({"funding.curve": SLOPED})
    par = (1 - D4) / (D1 + D2 + D3 + D4) + 0.006
    cost = bullet(bank, 4, "rate_change 3=8").profit.lines["funding_cost"]
    assert cost == pytest.approx(AMOUNT * par * surviving(bank, 4).sum())


def test_a_draw_is_funded_from_its_own_date():
    bank = bank_with({"funding.curve": SLOPED})
    # 40% is out for four years and 60% for the last two, so the average life is 2.8 years.
    par = (0.4 * (1 - D4) + 0.6 * (D2 - D4)) / (0.4 * (D1 + D2) + D3 + D4) + 0.0036
    assert bullet(bank, 4, "draw 2029-01-15=60000").rates.floor == pytest.approx(100 * par)


def test_what_is_not_yet_drawn_bears_loss_and_capital_at_the_conversion_factor():
    bank = risky({"products.0.risk.draw_conversion": 40, "capital.flat_ratio": 10})
    lines = bullet(bank, 3, "draw 2028-07-15=60000").profit.lines
    used = np.array([40_000, 70_000, 100_000])
    exposed, pd, paying = used + 0.4 * (AMOUNT - used), pd_of(bank, "Ba3"), surviving(bank, 3)
    assert lines["interest"] == pytest.approx(0.06 * used @ paying)
    assert lines["expected_loss"] == pytest.approx(0.5 * pd * exposed @ paying / (1 - pd))
    assert lines["capital_years"] == pytest.approx(0.1 * exposed @ paying)


@pytest.mark.parametrize("due", ["upfront", "deducted", "each", "yearly"])
def test_only_the_banks_own_charge_is_income_though_the_customer_pays_either(due):
    bank = bank_with()
    plain = bullet(bank, 3)
    own, other = (bullet(bank, 3, f"charge Cover=500,{due}{whose}") for whose in ("", ",third-party"))
    times = surviving(bank, 3).sum() if due in ("each", "yearly") else 1
    assert own.profit.clv - plain.profit.clv == pytest.approx(500 * times)
    assert other.profit.lines == plain.profit.lines
    assert (own.offer.apr, own.offer.total_cost) == (other.offer.apr, other.offer.total_cost)
    assert other.offer.apr > plain.offer.apr


def test_a_financed_charge_is_lent_like_the_rest():
    bank = risky({"capital.flat_ratio": 10})
    larger = bullet(bank, 3, amount=AMOUNT + 4000).profit
    assert bullet(bank, 3, "charge Cover=4000,financed,third-party").profit.lines == larger.lines
    assert bullet(bank, 3, "charge Papers=4000,financed").profit.clv == pytest.approx(larger.clv + 4000)


def test_a_guaranteed_share_takes_the_guarantors_chance_of_default_and_capital():
    bank = risky({"capital.method": "irb"})
    alone, guarantor = (bullet(bank, 3, grade=grade) for grade in ("Ba3", "A2"))
    backed = bullet(bank, 3, "guarantee 75=A2")
    pd, better = pd_of(bank, "Ba3"), pd_of(bank, "A2")
    still_open = surviving(bank, 3).sum() / (1 - pd)
    assert backed.profit.lines["expected_loss"] == pytest.approx(
        AMOUNT * 0.5 * (0.25 * pd + 0.75 * better) * still_open
    )
    assert backed.exposure.capital == pytest.approx(0.25 * alone.exposure.capital + 0.75 * guarantor.exposure.capital)
    assert backed.profit.lines["interest"] == alone.profit.lines["interest"]


@pytest.mark.parametrize("grade", ["Ba3", "B2"])
def test_a_guarantor_no_better_than_the_borrower_changes_nothing(grade):
    bank = risky({"capital.method": "irb"})
    backed = bullet(bank, 3, f"guarantee 75={grade}")
    assert backed.profit.lines == pytest.approx(bullet(bank, 3).profit.lines)
    assert GuaranteeNotPriced(is_unrated=False) in backed.cautions


def test_a_guarantee_lowers_each_risk_reading_by_its_share(policy):
    bank = edited(policy, {"products.0.risk_limits": [{"standalone": 90, "marginal": 90}]})

    def risks(grade, *parts):
        rows = quote_for(bank, grade=grade, rate=9, parts=parts_of(*parts)).limits
        return {row.reading.name: row.reading.risk for row in rows if getattr(row, "reading", None)}

    alone, guarantor, whole, part = (
        risks("Ba3"),
        risks("A2"),
        risks("Ba3", "guarantee 100=A2"),
        risks("Ba3", "guarantee 75=A2"),
    )
    assert whole == pytest.approx(guarantor)
    for name in ("standalone", "marginal"):
        assert guarantor[name] < alone[name]
        assert part[name] == pytest.approx(0.25 * alone[name] + 0.75 * guarantor[name], rel=0.01, abs=0.01)


@pytest.mark.parametrize("payer", ["customer", "bank"])
def test_a_schemes_fees_fall_on_whoever_pays_them(payer):
    bank = bank_with({"guarantors": [{"name": "Fund", "upfront_fee": 2, "yearly_fee": 0.5, "fee_payer": payer}]})
    plain, backed = bullet(bank, 3), bullet(bank, 3, "guarantee 75=Fund")
    upfront, yearly = 1500, 375 * surviving(bank, 3).sum()
    assert plain.profit.clv - backed.profit.clv == pytest.approx(yearly + upfront * (payer == "bank"))
    assert backed.offer.total_cost - plain.offer.total_cost == upfront * (payer == "customer")


@pytest.mark.parametrize("order", [1, -1])
def test_the_best_collateral_covers_first(order):
    kinds = [{"name": "Cash", "haircut": 0, "secured_lgd": 0}]
    kinds += [{"name": "Plant", "haircut": 50, "secured_lgd": 20, "depreciation": 50}]
    bank = risky({"collateral": kinds})
    quote = bullet(bank, 2, *["security Plant=160000", "security Cash=30000"][::order])
    # The plant covers all that the cash leaves at first, and 40,000 of it a year on.
    lost, pd = [0.2 * 70_000, 0.2 * 40_000 + 0.5 * 30_000], pd_of(bank, "Ba3")
    assert quote.profit.lines["expected_loss"] == pytest.approx(pd * (lost[0] + (1 - pd) * lost[1]))
    assert quote.exposure.loan_to_value == pytest.approx(100 / 1.9)


def test_the_early_repayment_fee_is_income_on_what_is_expected_to_be_prepaid():
    bank = bank_with({"products.0.risk.prepay": 10})
    staying = 0.9 - pd_of(bank, "Ba3")
    fees = bullet(bank, 5, "prepayment_fee 3,2,1").profit.lines["fees"]
    assert fees == pytest.approx(AMOUNT * 0.1 * (0.03 + 0.02 * staying + 0.01 * staying**2))


def test_a_planned_extra_payment_bears_that_fee_and_saves_interest():
    bank = bank_with()
    quote = bullet(bank, 5, "prepayment_fee 3,2,1", "extra 2=25000")
    assert quote.profit.lines["fees"] == pytest.approx(500 * surviving(bank, 2)[1])
    assert (quote.offer.saving.fee, quote.offer.saving.interest) == (500, 3 * 1500)


@pytest.mark.parametrize("keeps", ["payment", "term"])
def test_an_extra_payment_that_clears_the_loan_bears_the_fee_only_on_what_was_left(keeps):
    bank = bank_with({"products.0.usual.repayment": "equal_principal"})
    quote = bullet(bank, 4, "prepayment_fee 3,2,1", f"extra 2=90000,{keeps}", "extra 3=500")
    assert quote.offer.saving.fee == 1000
    assert quote.profit.lines["fees"] == pytest.approx(1000 * surviving(bank, 2)[1])


@pytest.mark.parametrize(("low", "high"), [(5, None), (None, Decimal("6.5")), (6, 8)])
@pytest.mark.parametrize("fixed_years", [0, 2])
def test_a_floor_or_cap_is_worth_what_it_does_to_a_normal_index(low, high, fixed_years):
    bank = bank_with({"funding.volatility": 1.2})
    parts = [f"rate_change {fixed_years + 1}=index+2"] if fixed_years else []
    terms = {"floating": not fixed_years, "rate_floor": low, "rate_cap": high}

    def expected(year):
        if year < max(fixed_years, 1):
            return 6
        bounds = (-20 if low is None else float(low), 30 if high is None else float(high))
        return quad(lambda x: np.clip(x, *bounds) * norm.pdf(x, 6, 1.2 * year**0.5), -20, 30, points=bounds)[0]

    interest = bullet(bank, 4, *parts, **terms).profit.lines["interest"]
    assert interest == pytest.approx(AMOUNT / 100 * surviving(bank, 4) @ [expected(year) for year in range(4)])
    still = bullet(bank_with(), 4, *parts, **terms).profit.lines["interest"]
    assert still == pytest.approx(AMOUNT * 0.06 * surviving(bank, 4).sum())


def test_the_floor_is_the_opening_rate_and_only_a_step_given_with_a_sign_moves_with_it():
    bank = bank_with()
    first, second = surviving(bank, 2)
    assert bullet(bank, 2, "rate_change 2=+1").rates.floor == pytest.approx(4 - second / (first + second))
    assert bullet(bank, 2, "rate_change 2=5").rates.floor == pytest.approx(4 - second / first)


def test_an_opening_period_too_short_to_carry_the_loan_has_the_later_spread_solved_for():
    bank = bank_with({"products.0.limits.max_rate": 12})
    quote, paying = bullet(bank, 10, "rate_change 2=index-2", rate=3), surviving(bank, 10)
    needed = 4 + paying[0] / paying[1:].sum()
    assert (quote.rates.from_payment, quote.rates.floor) == (2, pytest.approx(needed))
    assert [row.rate for row in quote.offer.schedule.rows[:2]] == [Decimal("0.03"), Decimal("0.02")]
    assert any(isinstance(caution, OpeningTooShort) for caution in quote.cautions)


def test_a_rivals_offer_has_its_own_apr_and_cost_and_a_rate_that_matches_it():
    bank = bank_with()
    rival = bullet(bank, 1, "rival 6.1=2%", "charge Papers=1000").rival
    assert (rival.apr, rival.total_cost) == (pytest.approx(100 * (106.1 / 98 - 1)), 8100)
    assert rival.matching_rate == Decimal("7.18")  # 99 x 106.1 / 98 is 107.183


def test_one_payment_after_nine_months_earns_simple_interest_and_pays_for_compounded_funds():
    quote = quote_for(bare_bank(), amount=AMOUNT, term=9, rate=8, repayment=Repayment.SINGLE)
    assert [(row.date, row.payment) for row in quote.offer.schedule.rows] == [(date(2027, 10, 15), 106_000)]
    assert quote.rates.floor == pytest.approx(100 * ((1 + 0.04 / 12) ** 9 - 1) / 0.75)
