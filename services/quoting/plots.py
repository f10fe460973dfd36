"""A quote's charts."""

import numpy as np

from services.plots import Plot, Trace
from services.quoting.quote import Quote


def balance_plot(quote: Quote, *, for_customer: bool) -> Plot:
    terms = quote.offer.terms
    owed = [float(terms.amount), *(float(row.balance) for row in quote.offer.schedule.rows)]
    months = np.arange(terms.payments + 1) * 12 / terms.frequency.per_year
    traces = [Trace("As agreed", months[: len(owed)], owed)]
    if not for_customer:
        expected = [*quote.profit.expected_balances, 0]
        traces.append(Trace("Expected, with early exits", months, expected, "dashed"))
    return Plot("Balance owed", "Months from the start", quote.policy.rules.currency, traces, decimals=terms.decimals)
