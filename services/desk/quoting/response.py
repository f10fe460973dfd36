"""How take-up and profit respond to the rate, for the Rate tab."""

from decimal import Decimal

import numpy as np

from services.desk.quoting.deal import Deal
from services.desk.quoting.quote import Response

_POINTS = 48


def response(deal: Deal, rate: Decimal, recommended: Decimal | None, break_even: float | None) -> Response:
    """Over a span that does not move with the offer, unless the offer leaves it."""
    applicant, offered = deal.applicant, float(rate)
    centre = offered if recommended is None else float(recommended)
    low = max(min(centre if break_even is None else break_even, centre - 1) - 0.5, 0)
    high = centre + max(1.3 * (centre - low), 2)
    high = deal.top_rate + 0.3 if centre <= deal.top_rate < high + 1 else high
    rates = np.array([offered, centre, *np.linspace(min(low, offered), max(high, offered), _POINTS)])
    clv = applicant.clv(rates)
    take_up = None if applicant.take_up is None else applicant.take_up(rates)
    expected = clv if take_up is None else clv * take_up
    return Response(
        rates=tuple(rates[2:].round(4).tolist()),
        clv=tuple(clv[2:].round(3).tolist()),
        take_ups=None if take_up is None else tuple((100 * take_up[2:]).round(4).tolist()),
        take_up=None if take_up is None else 100 * float(take_up[0]),
        given_up=None if recommended is None else float(expected[1] - expected[0]),
    )
