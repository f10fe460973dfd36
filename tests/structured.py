"""Loans with several parts at once, and the schedule's rule worked a second way, by trial runs in exact fractions."""

from datetime import date, timedelta
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache
from math import floor

from hypothesis import strategies as st

from domain.loan.dates import DayCount, Frequency, year_fraction
from domain.loan.structure import Between, Draw, Extra, Holiday, Keeps, RateChange, Season, Structure
from domain.loan.terms import Repayment, Terms
from services.policy.file import sample_policy
from services.policy.part_text import read_part
from services.policy.parts import Kind


@cache
def bare_bank():
    """No loss, cost, tax, capital or discounting. Funds cost 4% for any term, and so does the index."""
    product = {
        "name": "Loan",
        "limits": {"min_amount": 1, "max_amount": 1e7, "max_term": 360, "cut_off": "B3", "max_rate": 30, "max_fee": 9},
        "usual": {"amount": 1000, "term": 60},
        "costs": {},
        "risk": {"asset_class": "corporate", "unsecured_lgd": 0},
    }
    return sample_policy().changed(
        products=[product],
        funding={"curve": [{"years": 1, "rate": 4}], "index": "Base", "index_rate": 4, "reset": 12},
        returns={"hurdle": 10, "discount_rate": 0},
        capital={"method": "flat", "flat_ratio": 0},
        portfolio={"correlations": sample_policy().portfolio.correlations},
    )


def parts_of(*lines):
    """Each is a kind and its text: "holiday 7-9"."""
    return tuple(read_part(Kind(kind), text) for kind, _, text in (line.partition(" ") for line in lines))


@st.composite
def structured_terms(draw):
    """Draws come within the interest-only time, so that no instalment can repay more than is out."""

    def maybe(strategy, otherwise=None):
        return draw(strategy) if draw(st.booleans()) else otherwise

    frequency = draw(st.sampled_from([Frequency.MONTHLY, Frequency.MONTHLY, Frequency.QUARTERLY, Frequency.BIWEEKLY]))
    payments, amount = draw(st.integers(27, 48)), Decimal(draw(st.integers(10**6, 10**8))) / 100
    start, waiting = draw(st.dates(date(2026, 1, 1), date(2029, 12, 31))), maybe(st.integers(2, 6), 0)
    rates, between = st.integers(100, 1800).map(lambda n: Decimal(n) / 10_000), st.sampled_from(Between)
    numbers = st.lists(st.integers(max(2, waiting), payments - 1), max_size=2, unique=True)
    days = draw(st.lists(st.integers(1, waiting * 364 // frequency.per_year - 5), max_size=3)) if waiting else []
    structure = Structure(
        rate_changes=tuple(RateChange(number, draw(rates), draw(st.booleans())) for number in draw(numbers)),
        draws=tuple(Draw(start + timedelta(day), amount // 4) for day in days),
        season=maybe(st.builds(Season, st.sampled_from([(10, 11, 12), (1, 2, 3, 7, 8, 9)]), between)),
        holidays=maybe(st.tuples(st.builds(Holiday, st.integers(1, 7), st.integers(7, 9), between)), ()),
        step_up=Decimal(maybe(st.integers(-5, 8), 0)) / 100,
        extras=tuple(Extra(n, amount // draw(st.integers(5, 30)), draw(st.sampled_from(Keeps))) for n in draw(numbers)),
        compounding=maybe(st.sampled_from([1, 2]), 0),
    )
    return Terms(
        amount,
        draw(rates),
        payments,
        start,
        frequency=frequency,
        day_count=draw(st.sampled_from(DayCount)),
        interest_only=waiting,
        structure=structure,
        **draw(st.sampled_from([{}, {}, {"balloon": amount // 3}, {"amortised_over": payments + 24}])),
    )


def cents(money):
    return Fraction(floor(100 * money + Fraction(1, 2)), 100)


def by_the_rule(terms):
    """(payment, interest, balance) for each row of a level-payment loan. Only the calendar is the product's."""
    assert terms.repayment is Repayment.ANNUITY
    parts, (dues, spans) = terms.structure, terms.periods()
    begins = [terms.start, *dues]

    def earned(rate, years):
        if not (times := parts.compounding):
            return Fraction(rate) * years
        with localcontext(prec=30):
            return Fraction((1 + rate / times) ** (Decimal(times * years.numerator) / years.denominator) - 1)

    def drawn(n):
        return [(day, Fraction(money)) for day, money in parts.draws if begins[n - 1] < day <= dues[n - 1]]

    def interest_on(owed, n, rate):
        left = [(min(year_fraction(day, dues[n - 1], terms.day_count), spans[n - 1]), money) for day, money in drawn(n)]
        return owed * earned(rate, spans[n - 1]) + sum(money * earned(rate, years) for years, money in left)

    def due(n, interest, instalment):
        skips = [between for first, last, between in parts.holidays if first <= n <= last]
        if parts.season and dues[n - 1].month not in parts.season.months:
            skips.append(parts.season.between)
        if n < len(dues) and (skips or n <= terms.interest_only):
            return 0 if skips and skips[0] == "nothing" else interest
        return instalment * (1 + Fraction(parts.step_up)) ** ((n - 1) // terms.frequency.per_year)

    def left_over(owed, first, rate, instalment):
        for n in range(first, len(dues) + 1):
            interest = interest_on(owed, n, rate)
            owed += interest + sum(money for _, money in drawn(n)) - due(n, interest, instalment)
        return owed - Fraction(terms.balloon)

    changes = {change.number: change.rate + terms.rate * change.is_relative for change in parts.rate_changes}
    owed, rate, rows, resize = Fraction(terms.amount - parts.drawn_later), terms.rate, [], True
    for n in range(1, terms.payments + 1):
        if resize or changes.get(n, rate) != rate:
            rate = changes.get(n, rate)
            unpaid = left_over(owed, n, rate, 0)
            instalment = max(unpaid / (unpaid - left_over(owed, n, rate, 1)), 0)
        interest, extras = cents(interest_on(owed, n, rate)), [extra for extra in parts.extras if extra.number == n]
        owed += interest + sum(money for _, money in drawn(n))
        asked = cents(due(n, interest, instalment)) + sum(Fraction(extra.amount) for extra in extras)
        paid = owed if n == terms.payments else min(asked, owed)
        owed, resize = owed - paid, any(extra.keeps == "term" for extra in extras)
        rows.append((paid, interest, owed))
        if not owed and all(day <= dues[n - 1] for day, _ in parts.draws):
            break
    return rows
