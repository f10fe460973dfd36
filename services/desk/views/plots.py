"""A quote's charts."""

import numpy as np

from services.desk.quoting.quote import Quote
from services.reports.plots import Plot, Trace


def balance_plot(quote: Quote, *, for_customer: bool) -> Plot:
    """The contractual balance by month and, for the bank only, the one expected after default and prepayment."""
    terms = quote.offer.terms
    owed = [float(terms.opening_balance), *(float(row.balance) for row in quote.offer.schedule.rows)]
    months = np.array([0, *((due - terms.start).days for due in terms.periods()[0][: terms.payments])]) * 12 / 365.25
    traces = [Trace("As agreed", months[: len(owed)], owed)]
    if not for_customer:
        expected = [*quote.profit.expected_balances, 0]
        traces.append(Trace("Expected", months, expected, "dashed"))
    return Plot("Balance owed", "Months from the start", quote.policy.rules.currency, traces, decimals=terms.decimals)


def profit_plot(quote: Quote) -> Plot:
    """CLV against the rate in percent: if accepted and, where there is a take-up curve, weighted by take-up."""
    response, rates = quote.response, quote.rates
    traces = [Trace("If accepted", response.rates, response.clv, "dashed", 7)]
    if response.take_ups is not None:
        traces.append(Trace("Expected", response.rates, np.multiply(response.clv, response.take_ups) / 100, colour=2))
    named = {
        "Break-even": rates.break_even,
        "Floor, all income" if quote.has_two_floors else "Floor": rates.floor,
        "Own floor": quote.own_floor if quote.has_two_floors else None,
        "Recommended": rates.recommended,
        "Margin limit": rates.ceiling,
        "Cap": rates.highest,
    }
    marks = [
        (name, float(rate))
        for name, rate in named.items()
        if rate is not None and response.rates[0] <= rate <= response.rates[-1]
    ]
    if rates.highest > response.rates[-1]:
        marks.append(("Cap is higher", response.rates[-1]))
    currency, decimals = quote.policy.rules.currency, quote.policy.rules.decimals
    return Plot("Profit above the hurdle", "Rate, %", currency, traces, marks, decimals=decimals)


def take_up_plot(quote: Quote) -> Plot:
    """Take-up against the rate, both in percent, with the offer marked. For a quote that has a take-up curve."""
    response = quote.response
    traces = [
        Trace("", response.rates, response.take_ups or ()),
        Trace("", [float(quote.priced_rate)], [response.take_up or 0], "points", 0),
    ]
    return Plot("Chance of acceptance", "Rate, %", "Take-up, %", traces, decimals=1)
