"""What is said of payments and term, checked against the rows by reading the sentences back."""

import re
from datetime import date, timedelta
from decimal import Decimal

from dateutil.relativedelta import relativedelta
from hypothesis import given, settings
from hypothesis import strategies as st

from domain.loan.dates import DayCount, Frequency
from domain.loan.terms import Repayment
from services.desk.views.summary import Summary
from services.language.numbers import PLAIN
from tests.support import quote_for


def told(policy, **terms):
    return Summary(quote_for(policy, grade="Ba1", sector="Retail", **terms), PLAIN)


def test_a_long_first_period_is_not_the_monthly_payment(policy):
    dates = {"start": date(2027, 1, 23), "first_payment": date(2027, 10, 23)}
    summary = told(policy, amount=150_000, term=9, rate=7.1, repayment=Repayment.BULLET, **dates)
    assert (summary.quote.offer.payment, summary.payment_caption) == (887.5, "a month from no. 2, interest only")
    assert summary.payments.replace("USD\u00a0", "") == (
        "1 interest-only payment of 7,987.50, then 7 interest-only payments of 887.50, "
        "then a balloon payment of 150,887.50"
    )
    assert "runs 17 months, to 23 Jun 2028, and not 9 months" in summary.warnings[0]


def test_a_short_first_year_shortens_the_term(policy):
    summary = told(policy, frequency=Frequency.ANNUAL, start=date(2027, 3, 1), first_payment=date(2027, 11, 15))
    assert dict(summary.terms())["Term"] == "56 months and 14 days from 1 Mar 2027"
    assert "and not 60 months" in summary.warnings[0]


def test_a_balloon_is_called_one(policy):
    assert "59 payments of USD\u00a01,550.60, then a balloon payment of USD\u00a0174,063.68" in (
        told(policy, amount=200_000, rate=7, amortised_over=240).payments
    )
    assert "(the last instalment and the USD\u00a0300.00 left over)" in told(policy, balloon=300).payments


def check_payments(summary):
    """Each phrase accounts for the next rows, and none is left over."""
    rows, due = list(summary.quote.offer.schedule.rows), summary.quote.offer.amounts_due
    if "; " in summary.payments:  # where kinds alternate, as when every 31st earns nothing, each is told together
        is_apart = re.search("a last one|balloon", summary.payments) is not None
        order = sorted(
            range(len(rows) - is_apart), key=lambda place: (not rows[place].principal, not rows[place].payment)
        )
        rows, due = ([each[place] for place in order] + each[len(order) :] for each in (rows, due))
    for phrase in re.split(", then |; ", summary.payments):
        count = int(found[0].replace(",", "")) if (found := re.match("[0-9,]+", phrase)) else 1
        sums = [Decimal(text.replace(",", "")) for text in re.findall(r"USD\s([0-9,]+\.[0-9]+)", phrase)]
        these, due, their_rows, rows = due[:count], due[count:], rows[:count], rows[count:]
        assert len(these) == count
        if "between" in phrase:
            assert sums == [min(these), max(these)]
        elif "from" in phrase:
            assert (sums, these) == ([these[0], these[-1]], sorted(these, reverse="falling" in phrase))
        else:
            assert set(these) == {0 if "with nothing to pay" in phrase else sums[0]}
        assert bool(re.search("interest-only|due date", phrase)) == (not any(row.principal for row in their_rows))
        assert ("due date" in phrase) == (not any(row.payment for row in their_rows))
    assert not due


@settings(max_examples=150)
@given(
    st.integers(1000, 900_000),
    st.sampled_from([12, 24, 36, 84]),
    st.sampled_from([0.5, 7.1, 24]),
    st.sampled_from([kind for kind in Repayment if kind is not Repayment.SINGLE]),
    st.sampled_from(Frequency),
    st.sampled_from(DayCount),
    st.dates(date(2027, 1, 15), date(2027, 12, 31)),
    st.none() | st.integers(1, 400),
    st.sampled_from([{}, {}, {"balloon": 900}, {"amortised_over": 120}, {"periodic_fee": 3}]),
    st.booleans(),
)
def test_the_sentences_agree_with_the_rows(policy, amount, term, rate, kind, frequency, days, start, wait, more, waits):
    summary = told(
        policy,
        amount=amount,
        term=term,
        rate=rate,
        repayment=kind,
        frequency=frequency,
        day_count=days,
        start=start,
        first_payment=wait and start + timedelta(wait),
        interest_only=12 * (waits and term > 12),
        **({} if kind is Repayment.BULLET else more),
    )
    offer, caption = summary.quote.offer, summary.payment_caption
    check_payments(summary)
    due = offer.amounts_due
    assert "balloon" in summary.payments or len(due) == 1 or due[-1] <= 2 * max(due[:-1])

    number = int(found[1]) if (found := re.search(r"no\. (\d+)", caption)) else len(due) if "last" in caption else 1
    assert due[number - 1] == offer.payment
    if not re.search("payment|falling|rising|varying", caption):
        assert set(due[number - 1 : -1]) == {offer.payment}

    length = {
        f"{unit}s": int(count) for count, unit in re.findall(r"(\d+) (month|week|day)", summary.term.replace(",", ""))
    }
    assert start + relativedelta(**length) == offer.schedule.rows[-1].date
    if abs((offer.schedule.rows[-1].date - (start + relativedelta(months=term))).days) > 14:
        assert re.search("the loan runs|ends the loan early", " ".join(summary.warnings))
