"""How much a deal that works can give, and the floor of the loan alone."""

from dataclasses import replace
from decimal import Decimal

import pytest

from services.desk.quoting.make import make_quote
from services.desk.quoting.options import Lever, room_to_give
from services.desk.quoting.quote import Decision
from services.desk.quoting.request import Fee, Request
from services.desk.views.as_json import quote_json
from services.desk.views.plots import profit_plot
from services.desk.views.summary import Summary
from services.language.numbers import PLAIN
from tests.support import TODAY


def _request(policy, **changes):
    return Request(product=policy.products[0].name, amount=Decimal(200000), term=60, grade="Ba1", **changes)


def test_the_room_is_what_trying_every_step_finds(policy):
    quote = make_quote(_request(policy, fee=Fee(Decimal(1), True)), policy, TODAY)
    room = {option.lever: option.quote for option in room_to_give(quote, policy, TODAY)}

    def works(**changes):
        return make_quote(replace(quote.request, **changes), policy, TODAY).decision is Decision.APPROVE

    rate, tick = quote.offer.rate, Decimal(str(policy.rules.tick))
    while works(rate=rate - tick):
        rate -= tick
    assert room[Lever.RATE].offer.rate == rate < quote.offer.rate
    assert room[Lever.FEE].offer.rate == quote.offer.rate
    tight = make_quote(replace(quote.request, rate=rate + 2 * tick), policy, TODAY)
    fees = [fee for step in range(20) if works(rate=tight.offer.rate, fee=Fee(fee := Decimal(step) / 20, True))]
    (cut,) = [option.quote for option in room_to_give(tight, policy, TODAY) if option.lever is Lever.FEE]
    assert cut.request.fee.size == min(fees) > 0


def test_deposits_leave_the_loans_own_floor_in_view(policy):
    alone = make_quote(_request(policy), policy, TODAY)
    rate = Decimal(f"{alone.rates.break_even - 0.1:.2f}")
    quote = make_quote(_request(policy, deposits=Decimal(900000), rate=rate), policy, TODAY)
    summary = Summary(quote, PLAIN)
    assert quote.rates.floor < 0
    assert quote_json(quote)["own_floor_rate"] == pytest.approx(alone.rates.floor)
    assert summary.floor_caption == "own floor; under 0% with deposits"
    assert f"alone, the loan loses money below {alone.rates.break_even:.2f}%" in summary.cautions[0]
    steps = {step.name: step.value for step in summary.rate_steps()}
    assert steps["Less fees"] == pytest.approx(alone.profit.rate_parts["fees"], abs=0.02)
    assert steps.pop("Rate") == pytest.approx(sum(steps.values()))


def test_the_rate_chart_marks_the_loans_own_floor(policy):
    alone, helped = (make_quote(_request(policy, deposits=Decimal(held)), policy, TODAY) for held in (0, 20000))
    assert "Own floor" not in dict(profit_plot(alone).marks)
    marks = dict(profit_plot(helped).marks)
    assert marks["Floor, all income"] < marks["Own floor"] == pytest.approx(alone.rates.floor)


@pytest.mark.parametrize("kind", [0, -1])
def test_the_least_security_is_what_trying_every_step_finds(policy, kind):
    unit, request = 1000, _request(policy, collateral=policy.collateral[kind].name, collateral_value=Decimal(100000))
    request = replace(request, amount=Decimal(100000))
    thinner = make_quote(replace(request, collateral_value=Decimal(60000)), policy, TODAY)
    request = replace(request, rate=Decimal(f"{thinner.rates.floor:.2f}"))
    options = room_to_give(make_quote(request, policy, TODAY), policy, TODAY)
    (least,) = [option.quote for option in options if option.lever is Lever.SECURITY]
    working = [
        value
        for value in range(unit, 100000, unit)
        if make_quote(replace(request, collateral_value=Decimal(value)), policy, TODAY).decision is Decision.APPROVE
    ]
    assert least.request.collateral_value == min(working) > unit
    assert least.offer.rate == request.rate
