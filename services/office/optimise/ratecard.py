"""The rate card and the efficient frontier."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby

import numpy as np

from domain.arrays import Array
from domain.errors import InputError, listed
from domain.optimise.ratecard import Card, Chain, RateCards
from services.office.optimise.card_adoption import adoptable, caveats, desk_take_up, rate_sheet, with_worth
from services.office.optimise.rate_ladders import APPLICATIONS, RateLadder, read_ladders
from services.office.optimise.segment_limits import Segment, judged
from services.policy.model import Policy
from services.pricing.product_limits import lapse
from services.pricing.reasons import Reason
from services.reports.findings import Findings, Section, Work
from services.reports.plots import Plot, Trace
from services.reports.reason_words import sentences
from services.tables.columns import Column, Kind
from services.tables.report import Report, Series, of_rows
from services.tables.table import WARNING, Table
from services.tapes.loans import read_tape

SEGMENTS = (*APPLICATIONS, Column("applicants", Kind.NUMBER, "applications", required=True, low=0, high=1e9))
FRONTIER_POINTS = 25


@dataclass(frozen=True)
class CardSettings:
    """A least volume, as expected loans or as money lent but not both. `tick` is in points; None is the policy's."""

    loans: float | None = None
    amount_lent: float | None = None
    tick: float | None = None
    rising: bool = False  # within a product, a riskier segment never pays less

    def __post_init__(self) -> None:
        if self.loans is not None and self.amount_lent is not None:
            raise InputError("Give a target of loans or of the amount lent, not both.", "amount_lent")
        if self.target < 0:
            raise InputError("A target cannot be negative.", "loans" if self.loans else "amount_lent")

    @property
    def target(self) -> float:
        """In loans or in money, whichever was given; 0 for neither."""
        return self.loans or self.amount_lent or 0


def policy_segments(policy: Policy) -> Report:
    """Each product's example loan at each grade that it accepts."""
    rows = [
        (
            f"{product.name} {grade}",
            product.name,
            grade,
            usual.amount,
            usual.term,
            usual.collateral,
            usual.collateral_value or None,
            100,
        )
        for product in policy.products
        for usual in [product.usual]
        for grade in policy.grade_names[: policy.cut_off_place(product) + 1]
        if product.pricing.takeup != "none" and product.line is None
    ]
    if not rows:
        raise InputError("No product in the policy has a take-up curve. Fit one, or open a file that gives its own.")
    headings = ("id", "product", "grade", "amount", "term", "collateral", "collateral_value", "applicants")
    return of_rows("The policy's products and grades, 100 applicants each", dict.fromkeys(headings), rows)


def _chains(ladders: Sequence[RateLadder]) -> list[Chain]:
    def pd(place: int) -> float:
        return float(ladders[place].applicant.borrowers.pd[0])

    products = [ladder.applicant.product.name for ladder in ladders]
    members = ([place for place, its in enumerate(products) if its == name] for name in dict.fromkeys(products))
    return [[list(layer) for _, layer in groupby(sorted(places, key=pd), pd)] for places in members]


def _segments(table: Table, ladders: Sequence[RateLadder], tick: float, work: Work) -> list[Segment]:
    sectors, given, segments = {name.casefold(): name for name in work.policy.sectors}, table.texts("sector"), []
    for place, ladder in enumerate(ladders):
        work.progress.step(place / len(ladders), "Checking the limits")
        sector = sectors.get(given[ladder.row].casefold())
        segments.append(segment := judged(ladder, sector, tick))
        if sector is None and len(sectors) > 1 and segment.limits and ladder.applicant.product.risk_limits:
            mark = WARNING + "segments" if given[ladder.row] else "Segments"
            table.note(f"{mark} with no sector of the policy's were held to the limits of {segment.limits.sector}.")
    return segments


class _Study:
    def __init__(self, table: Table, settings: CardSettings, work: Work) -> None:
        self.work, self.settings = work, settings
        tape, applicants = read_tape(table, work.policy), table.numbers("applicants")
        self.tick = settings.tick if settings.tick is not None else work.policy.rules.tick
        self.segments = _segments(
            table, read_ladders(tape, self.tick, work.part(0, 0.3)), self.tick, work.part(0.3, 0.5)
        )
        self.priced = [segment for segment in self.segments if not segment.declines]
        self.ladders = ladders = [segment.ladder for segment in self.priced]
        if not ladders:
            return
        if empty := [ladder.name for ladder in ladders if not ladder.ticks]:
            raise table.error(f"no tick lies between the lowest and highest rate of {listed(empty[:5], 'and')}.")
        rows = [ladder.row for ladder in ladders]
        self.applicants, self.amounts, self.today = applicants[rows], tape.amount[rows], tape.rate[rows]
        self.sizes = self.applicants * (1 if settings.amount_lent is None else self.amounts)
        self.unit = "Loans" if settings.amount_lent is None else "Amount lent"
        self.first = min(ladder.ticks.start for ladder in ladders)
        shape = len(ladders), max(ladder.ticks.stop for ladder in ladders) - self.first
        profit, volume = np.full(shape, -np.inf), np.zeros(shape)
        for place, ladder in enumerate(ladders):
            span = slice(ladder.ticks.start - self.first, ladder.ticks.stop - self.first)
            profit[place, span], volume[place, span] = (
                self.applicants[place] * ladder.profit,
                self.sizes[place] * ladder.take_up,
            )
        self.cards = RateCards(profit, volume, _chains(ladders) if settings.rising else ())
        if self.cards.at_price(0) is None:
            raise InputError(
                "Rates cannot rise with risk: a safer segment's lowest rate is above a riskier one's highest.", "rising"
            )
        self.frontier = self.cards.frontier(FRONTIER_POINTS, work.progress.part(0.5, 0.7))
        self.benchmark = self._benchmark()

    def _benchmark(self) -> Trace:
        """Today's rates, or where the file has none, what cost-plus pricing would ask."""
        volume = profit = 0.0
        for ladder, today, size, count in zip(self.ladders, self.today, self.sizes, self.applicants, strict=True):
            applicant = ladder.applicant
            assert applicant.take_up is not None
            cost_plus = np.clip(
                applicant.floor_rate + applicant.product.pricing.target_margin, ladder.rates[0], ladder.rates[-1]
            )
            rate = np.array([cost_plus if np.isnan(today) else today])
            volume += size * applicant.take_up(rate)[0]
            profit += count * (applicant.take_up(rate) * applicant.clv(rate))[0]
        return Trace(
            "Floor plus margin" if np.isnan(self.today).all() else "Today's rates", [volume], [profit], "points", 1
        )

    def chosen(self, card: Card, column: str) -> Array:
        return np.array(
            [
                getattr(ladder, column)[tick + self.first - ladder.ticks.start]
                for ladder, tick in zip(self.ladders, card.ticks, strict=True)
            ]
        )

    def declined(self) -> list[Section]:
        rows = [(each.ladder.name, self._words(each.declines)) for each in self.segments if each.declines]
        return [Section("Declined", [of_rows("Declined", dict.fromkeys(("Segment", "Reason")), rows)])] if rows else []

    def _words(self, reasons: Sequence[Reason]) -> str:
        return " ".join(sentences(reasons, self.work.style))

    def entries(self, priced: Sequence[dict[str, object]] = ()) -> list[dict[str, object]]:
        """Every segment for the JSON, in the file's order."""
        remaining, found = iter(priced), []
        for each in self.segments:
            none = {"rate": None, "take_up": None, "decision": "decline", "reason": self._words(each.declines)}
            own = {"id": each.ladder.name, "floor_rate": each.ladder.applicant.floor_rate}
            found.append(own | (none if each.declines else next(remaining)))
        return found

    def findings(self, card: Card, headline: str, status: str) -> Findings:
        work, (rates, take_up, clv) = self.work, (self.chosen(card, name) for name in ("rates", "take_up", "clv"))
        loans, names = self.applicants * take_up, [ladder.name for ladder in self.ladders]
        floors = np.array([ladder.applicant.floor_rate for ladder in self.ladders])
        today = [] if np.isnan(self.today).all() else [Series("Today, %", self.today, 2)]
        columns = [
            Series("Segment", names, total="Total"),
            Series("Rate, %", rates, 2 if np.allclose(rates, rates.round(2), 0) else 3),
            *today,
            Series("Floor, %", floors, 2),
            Series("Take-up, %", 100 * take_up, 1),
            Series("Loans", loans, 1, loans.sum()),
            Series("Amount lent", loans * self.amounts, 0, loans @ self.amounts),
            Series("Profit", loans * clv, 0, card.profit, "Expected value above the hurdle (CLV)."),
        ]
        volumes, profits = [point.volume for point in self.frontier], [point.profit for point in self.frontier]
        traces = [
            Trace("Best cards", volumes, profits, "points"),
            Trace("", volumes, profits, colour=0),
            self.benchmark,
            Trace("This card", [card.volume], [card.profit], "points", 2),
        ]
        figures = [
            ("Expected profit", work.money(card.profit)),
            ("Loans", work.style.number(loans.sum(), 1)),
            ("Amount lent", work.money(loans @ self.amounts)),
        ]
        if card.multiplier and card.volume < volumes[-1]:
            figures.append(
                (
                    "Cost of one more loan" if self.unit == "Loans" else "Cost of one more lent",
                    work.style.short(card.multiplier, 4 if card.multiplier < 1 else 2),
                )
            )
        under = [name for name, value in zip(names, clv, strict=True) if value < 0]
        is_referred = [
            bool(each.exceptions(rate, value, self.tick))
            for each, rate, value in zip(self.priced, rates, clv, strict=True)
        ]
        products, by_amount = adoptable(self.ladders), self.settings.amount_lent is not None
        cautions = [
            *caveats(self.ladders, rates, self.tick, work),
            *sentences([lapse(work.policy, date.today())], work.style),
        ]
        if declined := [each.ladder.name for each in self.segments if each.declines]:
            cautions.insert(0, f"{len(declined)} segment(s) are outside policy and get no rate, such as {declined[0]}.")
        if under:
            worths = card.multiplier * (self.amounts if by_amount else np.ones(len(names)))
            at_desk = self.applicants @ [desk_take_up(*pair) for pair in zip(self.ladders, worths, strict=True)]
            stops = f" The desk stops at the floor, so it would win about {work.style.number(float(at_desk), 1)} loans."
            cautions.insert(
                0, f"{len(under)} segment(s) are priced under their floor, such as {under[0]}." + stops * bool(products)
            )

        def adopt(policy: Policy, *_: object) -> Policy:
            return with_worth(policy, products, card.multiplier, by_amount=by_amount)

        answer = {
            "profit": card.profit,
            "loans": loans.sum(),
            "amount": loans @ self.amounts,
            "worth": card.multiplier,
            "segments": self.entries(
                [
                    {"rate": rate, "take_up": 100 * share, "decision": "refer" if referred else "approve"}
                    for rate, share, referred in zip(rates, take_up, is_referred, strict=True)
                ]
            ),
        }
        frontier = [
            {"loans": self.applicants @ self.chosen(point, "take_up"), "profit": point.profit}
            for point in self.frontier
        ]
        return Findings(
            "Rate card",
            headline,
            figures,
            [
                Section(
                    "Card and frontier",
                    [
                        Plot("Efficient frontier", self.unit, "Expected profit", traces, decimals=0, pickable=True),
                        Report("Rate card", columns),
                    ],
                ),
                *self.declined(),
            ],
            cautions,
            [f"Adopting makes the desk's recommended rates for {listed(products, 'and')} pursue this volume."]
            * bool(products),
            data={"status": status, **answer, "frontier": frontier, "most_loans": frontier[-1]["loans"]},
            adoptions={"Adopt": adopt} if products else {},
            handout=rate_sheet(self.ladders, rates, is_referred, cautions[bool(under) :], work),
            is_failure=status == "infeasible",
            on_pick=lambda point: self.findings(
                self.frontier[point], "The most profitable card for this volume.", "optimal"
            ),
        )


def rate_card_findings(table: Table, settings: CardSettings, work: Work) -> Findings:
    """The most profitable rate for each segment. A target out of reach gives the largest card, as "infeasible"."""
    study = _Study(table, settings, work)
    if not study.ladders:
        nothing = {"profit": 0, "loans": 0, "amount": 0, "worth": 0, "frontier": [], "most_loans": 0}
        data = {"status": "infeasible" if settings.target else "optimal", "segments": study.entries(), **nothing}
        words = "Every segment is outside policy, so there is no card."
        return Findings("Rate card", words, sections=study.declined(), data=data, is_failure=True).with_reading(table)
    card = study.cards.best(settings.target, work.progress.part(0.7, 1))
    if card is None:
        most = study.cards.largest()
        unit = "loans" if settings.amount_lent is None else "lent"
        largest = study.findings(
            most,
            f"The target cannot be reached. The most is {work.style.number(most.volume)} {unit}, with the card shown.",
            "infeasible",
        )
        return replace(largest, data={**largest.data, "reason": largest.headline}).with_reading(table)
    headline = "The most profitable card" + (" that reaches the target." if settings.target else ".")
    if not card.is_proved:
        headline = "The best card found in the time; a slightly better one may exist."
    return study.findings(card, headline, "optimal" if card.is_proved else "feasible").with_reading(table)
