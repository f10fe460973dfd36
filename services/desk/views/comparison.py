"""Versions of a deal, side by side."""

from collections.abc import Sequence

from services.desk.quoting.quote import Quote
from services.desk.views.part_words import part_words
from services.desk.views.summary import Summary
from services.language.numbers import NumberStyle
from services.language.words import day_words, label
from services.policy.parts import TITLES, Kind
from services.tables.report import Report, of_rows

MOST_VERSIONS = 4
LETTERS = "ABCD"
DIFFERS = "•"
_PART_ROWS = {Kind.CHARGE: "Charges", Kind.DRAW: "Draws"}


def _facts(quote: Quote, style: NumberStyle, for_customer: bool) -> dict[str, str]:
    """Short, so that four versions fit one page. An item that does not apply is empty."""
    summary, offer, request = Summary(quote, style), quote.offer, quote.request
    money, rows = summary.money, offer.schedule.rows
    bounds = "".join(
        f", {side} {style.rate(rate)}"
        for side, rate in (("least", request.rate_floor), ("most", request.rate_cap))
        if rate is not None
    )
    kind_of_rate = "floating" if offer.floating else "flat" if offer.terms.structure.flat else "fixed"
    rates = [f"{style.rate(offer.rate)} {kind_of_rate}"] + [
        f"from payment {later.number}, {style.rate(later.rate)} {'floating' if later.floating else 'fixed'}"
        for later in offer.later_rates
    ]
    rise = ""
    if raised := offer.first_floating:
        number, floating = raised
        rise = summary.number(floating.raised_payment) + f" from no. {number}" * (number > 1)
    facts = {
        "Product": offer.product,
        "Amount": money(summary.amount),
        "Drawn, assumed": money(offer.terms.amount) if offer.line else "",
        "Term": summary.term,
        "Rate": "; ".join(rates) + bounds,
        quote.policy.rules.apr_label: summary.percent(offer.apr),
        "Payment": f"{summary.number(offer.payment)} {summary.payment_caption}",
        "Of which fees and charges": summary.number(offer.costs.with_each) if offer.costs.with_each else "",
        "If rates rise 2 points": rise and f"{rise}. All other figures assume no change",
        "Last payment": f"{summary.number(offer.amounts_due[-1])} on {day_words(rows[-1].date)}",
    }
    internal = {} if for_customer else {"Verdict": label(quote.decision), **dict(summary.pricing()[4:])}
    terms = dict(summary.terms())
    return (
        facts
        | internal
        | {
            _PART_ROWS.get(kind, TITLES[kind]): "; ".join(
                part_words(part, style, for_customer=for_customer) for part in request.parts if part.kind is kind
            )
            for kind in Kind
            if kind not in (Kind.RIVAL, Kind.SETTLE, Kind.SECURITY, Kind.CONDITION)
        }
        | {"Conditions": "; ".join(offer.conditions)}
        | {
            name: terms[name]
            for name in ("Upfront fee", "Cash you receive", "Total cost of credit", "Total repayable", "Security")
        }
        | {
            "Deposits brought": money(request.deposits) if request.deposits else "",
            "Approval": "Pending" * quote.is_pending,
            "Reference": quote.reference,
        }
    )


def side_by_side(quotes: Sequence[Quote], style: NumberStyle, *, for_customer: bool) -> Report:
    """The first column marks the rows that differ."""
    versions = [_facts(quote, style, for_customer) for quote in quotes]
    names = dict.fromkeys(name for facts in versions for name in facts if any(each.get(name) for each in versions))
    rows = [[name, *(facts.get(name) or "–" for facts in versions)] for name in names]
    headings = dict.fromkeys([" ", "Item", *(f"Option {letter}" for letter in LETTERS[: len(quotes)])])
    return of_rows("Options", headings, [[DIFFERS * (len(set(row[1:])) > 1), *row] for row in rows])


def what_moved(before: Quote, after: Quote, style: NumberStyle) -> str:
    """A sentence giving each main figure that differs, old then new. Empty if nothing does. It is not for customers."""

    def main_facts(quote: Quote) -> dict[str, str]:
        summary = Summary(quote, style)
        sizes = {
            "Amount": summary.number(summary.amount),
            "Term": summary.term,
            "Fee": summary.number(quote.offer.fee),
            "First payment": day_words(quote.offer.schedule.rows[0].date),
        }
        prices = {
            name: figure
            for name, figure in summary.pricing()
            if not name.startswith(("Chance", "Lifetime", "Recommended"))
        }
        return sizes | prices | {"Payment": summary.number(quote.offer.payment), "Verdict": label(quote.decision)}

    old, new = main_facts(before), main_facts(after)
    moves = [f"{name} {old[name]} to {new[name]}" for name in new if name in old and old[name] != new[name]]
    policy = " The policy has changed." if before.policy.fingerprint != after.policy.fingerprint else ""
    if not moves and before.offer != after.offer:
        moves = ["the terms differ, though no main figure does"]
    return f"{'; '.join(moves)}.{policy}" if moves else policy.strip()
