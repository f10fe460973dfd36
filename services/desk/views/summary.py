"""A quote in words, the bank's own figures included. The screen, the sheets and the exports all take them from here."""

from dataclasses import dataclass
from typing import NamedTuple

from domain.errors import listed
from services.desk.quoting.quote import Decision
from services.desk.views.limit_words import limit_row
from services.desk.views.offer_words import OfferWords
from services.language.words import answer_words, label
from services.pricing.reasons import Recorded
from services.reports.reason_words import sentences
from services.tables.report import Report, Series, of_rows


class Step(NamedTuple):
    """A bar of a waterfall. Costs are negative."""

    name: str
    value: float
    meaning: str
    is_total: bool = False


_RATE_PARTS = {
    "funding": ("Funding", "What the bank pays for the money: the transfer rate."),
    "loss": ("Expected loss", "Defaults, less what is recovered."),
    "costs": ("Costs", "Making, running and collecting the loan, and any tax on revenue."),
    "capital": ("Capital", "The hurdle on the capital held, before tax, less what that capital earns."),
    "fees": ("Less fees", "Fees let the rate be lower."),
    "ancillary": ("Less other income", "Deposits and other income let the rate be lower."),
    "margin": ("Margin", "What is left above the hurdle, before tax."),
}


@dataclass(frozen=True)
class Summary(OfferWords):
    """Adds what only the bank may see."""

    @property
    def reasons(self) -> tuple[str, ...]:
        return sentences(self.quote.reasons, self.style)

    @property
    def cautions(self) -> tuple[str, ...]:
        return sentences(self.quote.cautions, self.style)

    @property
    def basis(self) -> str:
        """How the recommended rate was chosen."""
        return " ".join(sentences(self.quote.rates.basis, self.style))

    @property
    def limit_rows(self) -> list[tuple[str, str, str]]:
        return [limit_row(row, self.style) for row in self.quote.limits]

    @property
    def rating_points(self) -> list[tuple[str, str, float]]:
        factors = self.quote.rating.points if self.quote.rating else ()
        return [(name, answer_words(value, unit, self.style), points) for name, value, unit, points in factors]

    @property
    def rating_reasons(self) -> list[str]:
        return [
            item.text
            if isinstance(item, Recorded)
            else f"{item.label} is {answer_words(item.value, item.unit, self.style)}"
            for item in (self.quote.rating.reasons if self.quote.rating else ())
        ]

    @property
    def rating_warnings(self) -> tuple[str, ...]:
        return sentences(self.quote.rating.warnings if self.quote.rating else (), self.style)

    def shows_offer(self, *, for_customer: bool) -> bool:
        """The officer may study a rate that is outside policy; the customer is not shown one."""
        return self.quote.decision is not Decision.DECLINE or (self.quote.has_rate and not for_customer)

    @property
    def verdict(self) -> str:
        quote = self.quote
        if quote.decision is Decision.REFER and not quote.is_pending:
            return " ".join([f"Exception, approved by {quote.request.approver}.", *self.reasons])
        return " ".join([f"{label(quote.decision)}.", *self.reasons])

    def rate_caption(self, *, for_customer: bool) -> str:
        """What stands under the rate. A spread comes first, so that it is read as that rate's and no other's."""
        offer, recommended = self.quote.offer, self.quote.rates.recommended
        made_of = ""
        if offer.floating:
            spread = offer.rate - offer.floating.index_rate
            made_of = f"index {'−' if spread < 0 else '+'} {self.style.short(abs(spread), least=2)}"
        if for_customer or recommended is None or self.quote.rates.from_payment > 1:
            return made_of or self.rate_kind
        if offer.terms.structure.flat or offer.later_rates:
            made_of = made_of or self.rate_kind.removeprefix("a year, ")
        if offer.rate == recommended:
            return f"{made_of}, recommended" if made_of else "recommended rate"
        return f"{made_of or 'yours'}; recommended {self.style.rate(recommended)}"

    @property
    def priced_from(self) -> str:
        """For after "floor" or "recommended", where they are not of the opening rate."""
        return f" from no. {self.quote.rates.from_payment}" if self.quote.rates.from_payment > 1 else ""

    @property
    def shown_floor(self) -> float | None:
        """The loan's own, where that is known."""
        return self.quote.own_floor if self.quote.has_two_floors else self.quote.rates.floor

    def least_rate(self, rate: float | None) -> str:
        """A floor or a break-even for the screen. No loan is made under 0, so a negative one is not spelt out."""
        return "under 0%" if rate is not None and rate < 0 else self.percent(rate)

    @property
    def floor_caption(self) -> str:
        if not self.quote.has_two_floors:
            return f"floor{self.priced_from or ' rate'}"
        return f"own floor{self.priced_from}; {self.floor_with_income}"

    @property
    def floor_with_income(self) -> str:
        floor, income = self.quote.rates.floor, "deposits" if self.quote.request.deposits else "other income"
        return f"{'under 0%' if floor is None else self.least_rate(floor)} with {income}"

    def against_rival(self) -> Report:
        """Both offers side by side, for a quote that has a rival."""
        offer, rival = self.quote.offer, self.quote.rival
        assert rival is not None
        rows = [
            ("Rate", self.style.rate(offer.rate), self.style.rate(rival.rate)),
            ("Upfront fee", self.number(offer.fee), self.number(rival.fee)),
            (self.quote.policy.rules.apr_label, self.percent(offer.apr), self.percent(rival.apr)),
            ("Total cost", self.number(offer.total_cost), self.number(rival.total_cost)),
        ]
        matching, apr = rival.matching_rate, self.quote.policy.rules.apr_label
        notes = [
            f"At our fees, {self.style.rate(matching)}{self.priced_from} matches their {apr}."
            if matching is not None
            else f"At our fees, no rate matches their {apr}."
        ]
        if others := [charge.name for charge in offer.charges if charge.is_third_party]:
            notes[0] += f" Both offers include what third parties charge: {listed(others, 'and')}."
        return of_rows("Another bank's offer", {"Offer": None, "Ours": 2, "Theirs": 2}, rows, notes)

    def pricing(self) -> list[tuple[str, str]]:
        quote = self.quote
        return [
            ("Rate", self.style.rate(quote.offer.rate)),
            (quote.policy.rules.apr_label, self.percent(quote.offer.apr)),
            ("Payment", f"{self.number(quote.offer.payment)} {self.payment_caption}"),
            (f"Recommended rate{self.priced_from}", self.percent(quote.rates.recommended)),
            (f"Floor rate{self.priced_from}", self.least_rate(self.shown_floor)),
            ("Return on capital (RAROC)", self.percent(quote.profit.raroc, 1)),
            ("Lifetime value (CLV)", self.number(quote.profit.clv)),
            ("Chance of acceptance", self.percent(quote.response.take_up, 0)),
            ("Grade", quote.exposure.grade),
        ]

    def rate_words(self) -> str:
        """What the offered rate gives up against the recommended one."""
        quote, rate = self.quote, self.style.rate(self.quote.priced_rate)
        take_up, given_up, recommended = quote.response.take_up, quote.response.given_up, quote.rates.recommended
        opening = f"At {rate}" if take_up is None else f"At {rate} about {self.percent(take_up, 0)} accept, and"
        if given_up is None or recommended in (None, quote.priced_rate):
            return f"{opening} the loan is worth {self.money(quote.profit.clv)} above the hurdle."
        kind = "value" if take_up is None else "expected profit"
        change = f"give up {self.money(given_up)}" if given_up >= 0 else f"gain {self.money(-given_up)}"
        return f"{opening} you {change} of {kind} against the recommended {self.percent(recommended)}."

    def waterfall(self) -> list[Step]:
        line = self.quote.profit.lines
        costs = line["origination"] + line["commission"] + line["servicing"] + line["collection"]
        other_income = Step("Other income", line["ancillary"], "From deposits and the borrower's other business.")
        return [
            Step("Interest", line["interest"], "Expected interest, after defaults and early repayment."),
            Step("Fees", line["fees"], "The bank's fees and charges."),
            *([other_income] if other_income.value else []),
            Step(
                "Funding",
                line["capital_benefit"] - line["funding_cost"],
                "The cost of the money, less the part that capital funds.",
            ),
            Step("Losses", -line["expected_loss"], "Expected loss: defaults, less what is recovered."),
            Step("Costs", -costs, "Origination, commission, servicing, collection and guarantee fees."),
            Step("Tax", -line["income_tax"] - line["revenue_tax"], "On profit and on revenue."),
            Step("Profit", line["net_income"], "Net income over the loan's life, in today's money.", is_total=True),
            Step("Capital", -line["capital_charge"], "The hurdle, charged on the capital that the loan ties up."),
            Step("Value", line["clv"], "Customer lifetime value (CLV): the profit above the hurdle.", is_total=True),
        ]

    def rate_steps(self) -> list[Step]:
        parts = self.quote.profit.rate_parts
        steps = [Step(name, parts[key], meaning) for key, (name, meaning) in _RATE_PARTS.items() if key in parts]
        average = sum(parts.values())
        if abs(average - float(self.quote.offer.rate)) > 1e-6:
            return [
                *steps,
                Step("Average rate", average, "What the balance earns over the loan's life.", is_total=True),
            ]
        return [*steps, Step("Rate", float(self.quote.offer.rate), "The rate offered.", is_total=True)]

    def rate_report(self) -> Report:
        *parts, rate = self.rate_steps()
        names = Series("Part", [part.name for part in parts], total=rate.name)
        return Report("Rate", [names, Series("% a year", [part.value for part in parts], 2, rate.value)])

    def limits(self) -> Report:
        columns = zip(("Limit", "This loan", "Allowed"), zip(*self.limit_rows, strict=True), strict=True)
        return Report("Limits", [Series(heading, values) for heading, values in columns])

    def risk(self) -> list[tuple[str, str]]:
        """The rating, and the details that hold with or without an offer."""
        exposure = self.quote.exposure
        details = self.details()[: 4 if self.quote.decision is Decision.DECLINE else None]
        return [("Grade", exposure.grade), ("Sector", exposure.sector or "Not given"), *(row[:2] for row in details)]

    def rating_words(self) -> str:
        quote, rating = self.quote, self.quote.rating
        graded = f"Grade {quote.exposure.grade}: a {self.percent(quote.exposure.pd)} chance of default in a year."
        if rating is None:
            return f"{graded} It was entered as {quote.request.grade}, without the scorecard."
        scored = f"The score is {self.style.number(rating.score, 1)} of 100; lower is better."
        if quote.is_overridden:
            scored = f"This overrides the scorecard's {rating.grade}. Reason: {quote.request.override_reason}"
        return f"{graded} {scored}"

    def points(self) -> Report:
        rating = self.quote.rating
        assert rating is not None
        names, values, points = zip(("An average borrower", "", rating.base), *self.rating_points, strict=True)
        columns = [Series("Factor", names, total="Score"), Series("Value", values)]
        return Report("Points", [*columns, Series("Points", points, 2, rating.score, "More points mean more risk.")])

    def profit_lines(self) -> Report:
        """Every line of the value, signed so that the column adds up."""
        line = self.quote.profit.lines
        income = ("interest", "fees", "ancillary", "capital_benefit")
        costs = (
            "funding_cost",
            "expected_loss",
            "origination",
            "commission",
            "servicing",
            "collection",
            "revenue_tax",
            "income_tax",
        )
        rows = [
            (label(name), line[name] if name in income else -line[name]) for name in (*income, *costs) if line[name]
        ]
        rows += [("= Net income", line["net_income"]), ("Capital charge", -line["capital_charge"])]
        names, values = zip(*rows, strict=True)
        decimals = self.quote.policy.rules.decimals
        return Report(
            "Profit",
            [
                Series("Over the loan's life", names, total="Value (CLV)"),
                Series("Today's money", values, decimals, line["clv"]),
            ],
        )

    def details(self) -> list[tuple[str, str, str]]:
        """Name, figure and meaning."""
        profit, exposure, rates = self.quote.profit, self.quote.exposure, self.quote.rates
        sign = "above" if profit.clv > 0 else "below"
        irr = self.percent(profit.irr) if profit.irr is not None else f"none (stays {sign} 0)"
        return [
            ("Break-even, loan alone", self.percent(rates.own_break_even), "Below this the loan itself loses money.")
            if self.quote.has_two_floors
            else ("Break-even rate", self.percent(rates.break_even), "Below this the loan loses money."),
            ("Default chance, year 1", self.style.rate(round(exposure.pd, 4)), "Probability of default (PD)."),
            (
                "Loss if it defaults",
                self.percent(exposure.lgd, 1),
                "Loss given default (LGD) at the start, after collateral and any guarantee.",
            ),
            ("Capital held", self.percent(exposure.capital), "As a share of the amount, at the start."),
            (
                "Expected yield",
                self.percent(profit.expected_yield),
                "The IRR of the money lent against expected receipts.",
            ),
            (
                "First-year return, loan alone" if profit.lines["ancillary"] else "First-year return",
                self.percent(profit.one_year_raroc, 1),
                "One-year RAROC, before tax and without deposits or other income: not comparable with the hurdle.",
            ),
            ("IRR of CLV", irr, "The discount rate, from 0 to 1,000%, at which CLV is 0. Often there is none."),
            *(
                [
                    (
                        "Return on the loan alone",
                        self.percent(profit.raroc_alone, 1),
                        "RAROC without deposits and other income.",
                    )
                ]
                if profit.lines["ancillary"]
                else []
            ),
            *(
                [
                    (
                        "Bank's ratio",
                        " to ".join(self.percent(ratio, 3) for ratio in exposure.bank_ratio),
                        "The bank's capital ratio without this loan, and with it.",
                    )
                ]
                if exposure.bank_ratio
                else []
            ),
        ]
