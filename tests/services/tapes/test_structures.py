from datetime import date, timedelta
from decimal import Decimal
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from domain.errors import InputError
from domain.loan.calendars import calendar_of
from domain.loan.dates import DayCount, Frequency, due_dates, year_fractions
from domain.loan.fees import FeeTreatment
from domain.loan.terms import Repayment
from services import api
from services.desk.quoting.resolve import resolve
from services.policy.file import sample_policy
from services.policy.parts import Basis, Guarantee, RateChange
from services.tapes.columns import TAPE
from services.tapes.loans import read_tape
from tests.support import KNOWN, TODAY, edited, quote_for, request, table_of

LINE = "Business credit line"
PRODUCTS = [product.name for product in sample_policy().products]
LONG_SINGLE = {"product": "Vehicle loan", "amount": 5000, "term": 96, "grade": "B1", "repayment": Repayment.SINGLE}
CHARGED = {
    "products.1.parts.charges": [
        {"name": "Papers", "amount": 150, "treatment": "financed"},
        {"name": "Insurance", "share": 0.05, "due": "each", "third_party": True},
        {"name": "Account", "amount": 3, "due": "each"},
        {"name": "Review", "amount": 80, "due": "yearly"},
    ],
    "products.2.usual.fee": 1.5,
    "products.2.usual.fee_treatment": "financed",
    "products.2.usual.rounding": "up",
    "products.2.parts.usual": [{"kind": "guarantee", "text": "50=A1"}],
    "guarantors.1.upfront_fee": 1,
    "guarantors.1.fee_payer": "bank",
}


@cache
def charged():
    return edited(sample_policy(), CHARGED)


@st.composite
def loans(draw):
    """A row, and the same loan as the desk is asked for it."""

    def maybe(values):
        return draw(st.none() | st.sampled_from(list(values)))

    product, years = draw(st.sampled_from(PRODUCTS)), draw(st.integers(1, 8))
    both = {
        "product": product,
        "amount": draw(st.integers(50, 9000)) * 100,
        "term": 12 * years,
        "grade": draw(st.sampled_from(["A2", "Baa3", "B1"])),
        "rate": draw(st.integers(0, 1500)) / 100,
        "start": maybe([date(2028, 1, 31), date(2027, 8, 30), date(2028, 2, 29), date(2027, 11, 16)]),
        "day_count": maybe(DayCount),
        "frequency": maybe(frequency for frequency in Frequency if frequency is not Frequency.DAILY),
        "repayment": maybe(Repayment),
        "fee_treatment": maybe(FeeTreatment),
        "textbook_payment": maybe([True, False]),
        "floating": maybe([True, False]),
    }
    if draw(st.booleans()):
        both |= {"collateral": "Equipment", "collateral_value": 60_000}
    if product == LINE:
        both |= {"drawn": maybe(map(Decimal, (5, 35, 100))), "commitment_fee": maybe([Decimal(0), Decimal("0.75")])}
    elif years > 2 and both["repayment"] not in (Repayment.BULLET, Repayment.SINGLE):
        both |= maybe([{"interest_only": 12}, {"interest_only": 24}, {"balloon": 2000}, {"amortised_over": 300}]) or {}
    row, parts = dict(both), []
    if guarantor := maybe(["State scheme", "The owner", "Aa2", "Caa1"]):
        row |= {"guarantee": draw(st.integers(1, 100)), "guarantor": guarantor}
        parts.append(Guarantee(Decimal(row["guarantee"]), guarantor))
    index = maybe(["Prime"]) if both["floating"] is not False else None
    if years > 1 and both["repayment"] is not Repayment.SINGLE and (later := maybe(["reset_rate", "reset_spread"])):
        row |= {"reset_after": 12 * draw(st.integers(1, years - 1)), later: 4.5}
        number = row["reset_after"] * (both["frequency"] or Frequency.MONTHLY).per_year // 12 + 1
        parts.append(RateChange(number, Decimal("4.5"), Basis.WHOLE if later == "reset_rate" else Basis.INDEX))
    asked = both | {"parts": tuple(parts), "index": index, "start": both["start"] or date(2025, 1, 1)}
    return row | {"rate_index": index}, asked


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(loans(), min_size=3, max_size=8))
@example([(LONG_SINGLE, LONG_SINGLE)])
def test_a_tape_and_the_desk_agree(pairs):
    rows = [row for row, _ in pairs]
    # Each row has a neighbour of another term and start in its batch.
    rows += [row | {"term": row["term"] + 24, "start": date(2030, 5, 31)} for row in rows]
    values = api.value_loans(pd.DataFrame(rows), charged())
    for (row, asked), valued in zip(pairs, values.itertuples(), strict=False):
        deal = resolve(request(**asked), charged(), TODAY)
        if valued.error:
            assert "sum past 100%" in valued.error
            with pytest.raises(InputError, match="sum past 100%"):
                _ = deal.floor_rate
        elif deal.solving == 1:  # otherwise the desk prices the later rate
            assert valued.floor_rate == pytest.approx(deal.floor_rate, abs=1e-6), row
            assert valued.clv == pytest.approx(deal.applicant.clv(np.array([row["rate"]]))[0], abs=0.006), row
            assert valued.payment == float(deal.costs_at(Decimal(str(row["rate"]))).payment), row


@pytest.mark.parametrize("product", PRODUCTS)
def test_each_products_usual_loan_is_worth_what_its_quote_says(policy, product):
    loan = {"product": product, "amount": 90_000, "term": 48, "grade": "Ba1", "rate": 8.25, "start": TODAY}
    valued, quote = api.value_loans(pd.DataFrame([loan]), policy).iloc[0], quote_for(policy, **loan)
    assert (valued.payment, valued.clv, valued.floor_rate) == pytest.approx(
        (float(quote.offer.payment), quote.profit.clv, quote.rates.floor)
    )


@pytest.mark.parametrize("frequency", Frequency)
def test_a_batchs_periods_are_the_schedules(frequency):
    starts = [date(2027, 12, 28) + timedelta(days) for days in range(66)]
    for count in set(DayCount) - {DayCount.THIRTY_360}:
        calendar = calendar_of(np.array(starts, "datetime64[D]"), 14, frequency, count, textbook_payment=False)
        for found, way in ((calendar.accrual, count), (calendar.length, count.passing)):
            exact = [year_fractions(day, due_dates(day, None, frequency, 14), frequency, way) for day in starts]
            assert np.array_equal(found, np.array(exact, dtype=float))


def test_payments_that_can_be_worked_by_hand(policy):
    loan = {"amount": 100_000, "grade": "A1", "rate": 9, "start": date(2027, 3, 1)}
    rows = [
        {"term": 9, "repayment": "single"},
        {"term": 9, "repayment": "single", "day_count": "ACT/360"},  # 275 days
        {"term": 12, "repayment": "bullet", "day_count": "actual/360"},  # 31 days
        {"term": 12, "product": LINE, "drawn": 40, "commitment_fee": 1},  # 300 of interest, and a fee of 50
        {"term": 360, "reset_after": 12, "reset_rate": 12},  # Regulation Z, comment 17(c)(1)-10
        {"term": 8, "rate": 0, "amount": 1.0, "day_count": "actual/365"},  # exactly 12.5 cents
    ]
    frame = pd.DataFrame([loan | row for row in rows])
    assert api.value_loans(frame, policy).payment.tolist() == [106_750, 106_875, 775, 350, 804.62, 0.13]
    owed = api.expected_schedules(frame, policy).query("loan == 4").contractual_balance.to_numpy()
    assert owed[12] * 1.01 - owed[13] == pytest.approx(1025.31, abs=0.01)


def test_a_row_that_gives_everything_takes_no_structure_from_its_product(policy):
    changes = {
        "products.0.usual.day_count": "actual/360",
        "products.0.usual.fee_treatment": "financed",
        "products.0.line": {},
        "products.0.parts.charges": CHARGED["products.1.parts.charges"],
        "products.0.parts.usual": [{"kind": "guarantee", "text": "50=A1"}, {"kind": "rate_change", "text": "3=9"}],
    }
    rows = pd.read_csv(KNOWN / "clv_loans.csv")
    pd.testing.assert_frame_equal(api.value_loans(rows, edited(policy, changes)), api.value_loans(rows, policy))


def test_usual_parts_apply_or_are_named(policy):
    usual = [{"kind": "rate_change", "text": "37=index+2"}, {"kind": "condition", "text": "Insured."}]
    stepped = edited(
        policy, {"products.0.parts.usual": usual, "products.7.parts.usual": [{"kind": "step_up", "text": "3"}]}
    )
    loan = {"amount": 50_000, "term": 60, "grade": "Baa2", "rate": 7}
    frame = pd.DataFrame([loan, loan | {"product": "Farm loan"}])
    assert api.value_loans(frame, stepped).clv[0] == pytest.approx(quote_for(stepped, **loan).profit.clv)
    (note,) = read_tape(table_of(frame, TAPE), stepped).table.notes
    assert "usual step up of Farm loan" in note


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"day_count": "30/365"}, '"30/365" is not known'),
        ({"drawn": 50}, "only for a product that is a credit line"),
        ({"product": LINE, "drawn": 0}, "drawn: must be above 0"),
        ({"guarantee": 50}, "guarantor: is needed"),
        ({"guarantee": 50, "guarantor": "Uncle"}, 'Unknown guarantor "Uncle"'),
        ({"reset_after": 12}, "needs a reset_rate or"),
        ({"reset_rate": 5}, "reset_after: is needed"),
        ({"reset_after": 36, "reset_rate": 5}, "before the last payment"),
        ({"reset_after": 12, "reset_rate": 5, "reset_spread": 1}, "Give one of them"),
        ({"reset_after": 12, "reset_spread": -9}, "must give a rate from 0%"),
        ({"floating": "fixed", "rate_index": "Prime"}, "cannot go with a fixed rate"),
        ({"repayment": "single", "balloon": 10}, "cannot go with a single payment"),
        ({"amortised_over": 24}, "no shorter than the term"),
        ({"day_count": "actual/360", "start": "2300-01-01"}, "start"),
    ],
)
def test_a_bad_structure_is_named(policy, cells, cause):
    loan = {"amount": 1000, "term": 36, "grade": "Ba1"}
    values = api.value_loans(pd.DataFrame([loan | cells, loan | {"product": LINE}]), policy)
    assert cause in values.error[0]
    assert (np.isnan(values.clv[0]), values.error[1]) == (True, "")


def test_a_later_rate_is_written_as_the_rate_is(policy):
    text = "amount,term,rate,pd,reset_after,reset_rate,guarantee,guarantor\n1000,36,0.07,2,12,0.08,0.75,Aaa"
    tape = read_tape(table_of(text, TAPE, rates_as="fraction"), policy)
    found = tape.rate, tape.borrowers.pd, tape.resets.rate, tape.borrowers.guaranteed.share
    assert np.concatenate(found) == pytest.approx([7, 2, 8, 0.75])


def test_the_book_counts_what_a_default_would_find(cli, tmp_path):
    loan = {"amount": 100_000, "term": 24, "pd": 2, "lgd": 50, "rate": 8, "months_on_book": 6}
    rows = [
        {"product": LINE, "balance": 20_000},  # and 75% of the other 80,000
        {"product": LINE},  # 60,000, and 75% of 40,000
        {"repayment": "single"},
        {"repayment": "single", "months_on_book": 24},
    ]
    pd.DataFrame([loan | row for row in rows]).to_csv(tmp_path / "book.csv", index=False)
    found = cli.json("book", tmp_path / "book.csv")
    assert (found["exposure"], found["expected_loss"]) == pytest.approx((270_000, 2700))


def test_the_optimisers_value_every_product_as_the_desk_does(cli, tmp_path, policy):
    loan = {"grade": "Baa2", "start": TODAY, "collateral": policy.collateral[1].name, "collateral_value": 180_000}
    curve = {"takeup": "logit", "takeup_a": 4, "takeup_b": 40, "applicants": 1}
    loans = {
        product.name: loan
        | {
            "product": product.name,
            "amount": int(min(100_000, product.limits.max_amount)),
            "term": int(min(60, product.limits.max_term)),
        }
        for product in policy.products
    }
    frame = pd.DataFrame([each | curve | {"id": name} for name, each in loans.items()])
    frame.to_csv(tmp_path / "rows.csv", index=False)
    card = cli.json("ratecard", tmp_path / "rows.csv")
    worth = [
        row["take_up"] / 100 * quote_for(policy, **loans[row["id"]], rate=row["rate"]).profit.clv
        for row in card["segments"]
    ]
    assert card["profit"] == pytest.approx(sum(worth), abs=0.01)
    chosen = cli.json("select", tmp_path / "rows.csv", "--marginal-limit", 100)
    assert chosen["profit"] == pytest.approx(card["profit"], rel=1e-3)


def test_a_guarantor_who_can_fail_too_leaves_the_worst_loss_as_it_was(cli, tmp_path):
    """At 99%, a B3 guarantor has failed wherever the borrower has, so the standalone risk stays over the limit."""
    loan = {"amount": 90_000, "term": 48, "grade": "Caa3", "takeup": "logit", "takeup_a": 4, "takeup_b": 10}
    loan |= {"pd": 30, "max_rate": 30}  # with its own PD and take-up, it is not held to the cut-off
    rows = [loan | {"id": grade, "guarantee": 100, "guarantor": grade} for grade in ("Aaa", "B3")]
    pd.DataFrame(rows).to_csv(tmp_path / "rows.csv", index=False)
    chosen = cli.json("select", tmp_path / "rows.csv", "--standalone-limit", 30, "--marginal-limit", 100)
    assert [row["granted"] for row in chosen["loans"]] == [True, False]
