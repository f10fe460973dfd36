"""The customer's, the internal and the comparison sheets."""

from collections.abc import Sequence

from domain.errors import InputError
from services.desk.quoting.quote import Decision, Quote
from services.desk.views.comparison import side_by_side
from services.desk.views.summary import Summary
from services.language.numbers import PLAIN, NumberStyle
from services.reports.sheet import Sheet, render


def require_offer(quote: Quote, style: NumberStyle) -> None:
    """Raises InputError for a loan outside policy."""
    if quote.decision is Decision.DECLINE:
        raise InputError(
            f"This loan is outside policy, so there is no offer to print. {Summary(quote, style).reasons[0]}"
        )


def quote_sheet(quote: Quote, style: NumberStyle = PLAIN, *, internal: bool = False) -> Sheet:
    """A loan outside policy has an internal sheet only, and an unlawful one has none."""
    if not internal or quote.is_unlawful:
        require_offer(quote, style)
    summary = Summary(quote, style)
    standing = "Internal: not for the customer" if internal else "Indicative, subject to credit approval"
    marks = [notice.partition(":")[0] for notice in summary.notices()]
    return render(
        "internal.html" if internal else "customer.html",
        "Internal pricing sheet" if internal else "Loan quote",
        "  ·  ".join([quote.reference, standing, *marks]),
        quote.policy.letterhead,
        quote=quote,
        summary=summary,
        style=style,
        notices=summary.notices(),
    )


def proposal_sheet(quotes: Sequence[Quote], name: str, style: NumberStyle = PLAIN) -> Sheet:
    """Several loans for the customer: all of them on one page, then each one's own terms and schedule."""
    summaries = [Summary(quote, style) for quote in quotes]
    return _joint_sheet(
        "proposal.html",
        "Loan proposal",
        quotes,
        style,
        name=name,
        summaries=summaries,
        lent=summaries[0].money(sum(summary.amount for summary in summaries)),
        cost=summaries[0].money(sum(quote.offer.total_cost for quote in quotes)),
    )


def comparison_sheet(quotes: Sequence[Quote], style: NumberStyle = PLAIN) -> Sheet:
    """For the customer, named as in the last of them."""
    report = side_by_side(quotes, style, for_customer=True)
    return _joint_sheet("comparison.html", "Loan options", quotes, style, name=quotes[-1].request.name, report=report)


def _joint_sheet(template: str, title: str, quotes: Sequence[Quote], style: NumberStyle, **context: object) -> Sheet:
    for quote in quotes:
        require_offer(quote, style)
    if len({quote.policy.rules.currency for quote in quotes}) > 1:
        raise InputError("These were quoted in different currencies, so they cannot share a sheet.")
    latest = max(quotes, key=lambda quote: quote.issued)
    notices = list(dict.fromkeys(notice for quote in quotes for notice in Summary(quote, style).notices()))
    footer = "  ·  ".join(["Indicative, subject to credit approval", *(notice.partition(":")[0] for notice in notices)])
    return render(
        template,
        title,
        footer,
        latest.policy.letterhead,
        quote=latest,
        expires=min(quote.expires for quote in quotes),
        standing=Summary.standing,
        style=style,
        notices=notices,
        **context,
    )
