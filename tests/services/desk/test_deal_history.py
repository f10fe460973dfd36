"""Anything that an officer can do to deals, in any order, against a plain list of what was done."""

import os
import shutil
import tempfile
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from domain.errors import InputError
from services.desk.quoting.make import make_quote
from services.desk.quoting.together import earnings
from services.desk.saved import approval, backup, exports, quotes, search
from services.desk.saved.events import Status
from services.desk.saved.outcomes import outcomes
from services.desk.saved.record import Next, Record
from services.language.numbers import PLAIN
from services.policy.file import sample_policy
from tests.support import TODAY, edited, quote_for, request

RATES = st.sampled_from([3, 7.5])  # under the floor, and within policy
ANY = st.integers(0, 99)


@cache
def policy_with(hurdle):
    return edited(sample_policy(), {"returns.hurdle": hurdle, "products.0.risk_limits": []})


@cache
def priced(rate, hurdle, today):
    loan = request(200_000, 6, rate=rate, name="Harbour Bakery", sector="Services", exception_reason="Asked for")
    return make_quote(loan, policy_with(hurdle), today)


def rows(report):
    headings = [column.heading for column in report.columns]
    return [dict(zip(headings, row, strict=True)) for row in report.shown_rows(PLAIN)]


@dataclass
class Known:
    quote: object
    loan: object
    status: str = "draft"
    approver: str = ""
    marked: int = 0

    def on(self, today):
        return "expired" if self.status == "offered" and self.quote.expires < today else self.status

    @property
    def is_fixed(self):
        return self.status != "draft" or bool(self.approver)


class Desk(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        os.environ["RATEDESK_HOME"] = str(self.folder / "home")
        self.today, self.hurdle, self.known, self.clock = TODAY, 12, {}, 0

    def teardown(self):
        shutil.rmtree(self.folder)

    def pick(self, number):
        return list(self.known.items())[number % len(self.known)]

    def set(self, known, status):
        self.clock += 1
        for other in self.known.values():
            replaced = {"offered": ["offered"], "accepted": ["offered", "accepted"]}.get(status, [])
            if other.loan == known.loan and other.on(self.today) in replaced:
                other.status = "superseded"
        known.status, known.marked = status, self.clock

    def save(self, rate, offers):
        quote = replace(priced(rate, self.hurdle, self.today), reference=self.record.reference)
        self.record.save(quote, Status.OFFERED if offers else Status.DRAFT, PLAIN)
        self.known[quote.reference] = known = Known(quote, self.loan)
        if offers:
            self.set(known, "offered")

    @initialize(rate=RATES)
    def begin(self, rate):
        self.new_deal(rate, True)

    @rule(rate=RATES, offers=st.booleans())
    def new_deal(self, rate, offers):
        self.record, self.loan = Record(), object()
        self.save(rate, offers)

    @rule(rate=RATES, offers=st.booleans())
    def revise(self, rate, offers):
        self.record.catch_up(self.today)
        was_fixed, reference = self.known[self.record.reference].is_fixed, self.record.reference
        self.record.edited(self.today)
        assert (self.record.reference != reference, self.record.is_undecided) == (was_fixed, was_fixed)
        if was_fixed:
            self.record.become(Next.VERSION, self.today)
        self.save(rate, offers)

    @rule(rate=RATES, offers=st.booleans())
    def add_a_loan(self, rate, offers):
        deal, self.loan = self.record.place.deal, object()
        self.record.become(Next.LOAN, self.today)
        self.save(rate, offers)
        assert self.record.place.deal == deal

    @rule(number=ANY)
    def reopen(self, number):
        reference, known = self.pick(number)
        self.record, self.loan = Record.of(quotes.load(reference, self.today), self.today), known.loan

    @rule(number=ANY, who=st.sampled_from(["Branch manager", "Committee"]))
    def approve(self, number, who):
        reference, known = self.pick(number)
        is_open = known.status in ("draft", "offered", "accepted") and self.today <= known.quote.expires
        if known.quote.decision == "refer" and is_open:
            approval.approve(reference, who, "", policy_with(self.hurdle), self.today)
            known.approver = who
        else:
            with pytest.raises(InputError):
                approval.approve(reference, who, "", policy_with(self.hurdle), self.today)

    @rule(number=ANY, status=st.sampled_from([Status.ACCEPTED, Status.NOT_TAKEN_UP, Status.DECLINED]))
    def mark(self, number, status):
        reference, known = self.pick(number)
        if status == "accepted" and known.quote.decision == "refer" and not known.approver:
            with pytest.raises(InputError, match="waits for approval"):
                quotes.mark(reference, status, self.today)
        else:
            quotes.mark(reference, status, self.today, "Price")
            self.set(known, status)

    @rule()
    def restart(self):
        self.record = Record.recovered(self.record.state(), self.today)

    @rule(days=st.sampled_from([1, 31]))
    def later(self, days):
        self.today += timedelta(days)

    @rule()
    def new_policy(self):
        self.hurdle = 27 - self.hurdle

    @rule()
    def back_up_or_restore(self):
        path = self.folder / "backup.sqlite"
        if path.exists():
            assert backup.restore(path) == 0
        else:
            backup.back_up(path)

    @invariant()
    def none_vanishes_or_changes(self):
        listed = {each.id: each.status for each in search.search(self.today)}
        assert listed == {reference: known.on(self.today) for reference, known in self.known.items()}
        for reference, known in self.known.items():
            quote = quotes.load(reference, self.today).quote
            assert (quote.offer, quote.profit, quote.issued) == (
                known.quote.offer,
                known.quote.profit,
                known.quote.issued,
            )
            assert quote.request.approver == known.approver

    @invariant()
    def the_reports_agree(self):
        last = {}
        for reference, known in sorted(
            self.known.items(), key=lambda pair: (pair[1].status == "accepted", pair[1].marked)
        ):
            if known.status not in ("draft", "superseded"):
                last[known.loan] = reference, known.on(self.today)
        ended = {reference: status for reference, status in last.values() if status not in ("offered", "declined")}
        assert {row["id"]: row["outcome"] for row in rows(outcomes(self.today))} == ended
        assert {row["Reference"]: row["Approved by"] for row in rows(exports.exceptions(self.today))} == {
            reference: known.approver
            for reference, known in self.known.items()
            if known.quote.decision == "refer" and known.is_fixed
        }


TestDesk = Desk.TestCase
TestDesk.settings = settings(max_examples=20, stateful_step_count=14)


def test_the_whole_deal_counts_deposits_once(policy):
    term = {"amount": 250_000, "rate": 7.5}
    line = quote_for(policy, amount=100_000, term=24, product="Business credit line", rate=8)
    alone, carrying = quote_for(policy, **term), quote_for(policy, **term, deposits=Decimal(400_000))
    loans, brought, whole = earnings([carrying, line])
    assert [loan.raroc for loan in loans] == pytest.approx([alone.profit.raroc, line.profit.raroc])
    assert brought.clv == pytest.approx(carrying.profit.clv - alone.profit.clv)
    assert whole.clv == pytest.approx(carrying.profit.clv + line.profit.clv)
    assert earnings([carrying, carrying])[2].clv == pytest.approx(carrying.profit.clv + alone.profit.clv)
    record = Record()
    record.save(carrying, Status.OFFERED, PLAIN)
    record.become(Next.LOAN, TODAY)
    with pytest.raises(InputError, match="counted once, with loan 1"):
        record.joined(carrying.request)


def test_a_restored_acceptance_gives_way_to_a_later_one(policy, tmp_path):
    from services.desk.saved.erasing import delete

    first = quotes.save(quote_for(policy), Status.ACCEPTED)
    backup.back_up(tmp_path / "b.sqlite")
    quotes.save(quote_for(policy), Status.ACCEPTED, first.place)
    delete(first.quote.reference)
    backup.restore(tmp_path / "b.sqlite")
    assert sorted((each.version, each.status) for each in search.search(TODAY)) == [(1, "superseded"), (2, "accepted")]
