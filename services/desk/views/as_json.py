"""A quote as the command line prints it. Scripts depend on these keys."""

from typing import Any

from services.desk.quoting.quote import Quote
from services.desk.views.summary import Summary
from services.language.numbers import PLAIN


def quote_json(quote: Quote) -> dict[str, Any]:
    """Rates are percent. Figures that depend on a rate are None where the loan has none."""
    words = Summary(quote, PLAIN)
    at_rate = {
        "rate": quote.offer.rate,
        "payment": quote.offer.payment,
        "apr": quote.offer.apr,
        "raroc": quote.profit.raroc,
        "clv": quote.profit.clv,
        "take_up": quote.response.take_up,
        "total_cost": quote.offer.total_cost,
        "amount_financed": quote.offer.advance.amount_financed,
        "finance_charge": quote.offer.costs.finance_charge,
        "total_of_payments": quote.offer.costs.total_of_payments,
        **({"spread": quote.offer.rate - quote.offer.floating.index_rate} if quote.offer.floating else {}),
        **({"equivalent_rate": quote.offer.rates_borne[0]} if quote.offer.terms.structure.flat else {}),
        **({"settlement": quote.offer.settlement.total} if quote.offer.settlement else {}),
        **({"rival": vars(quote.rival)} if quote.rival else {}),
    }
    return {
        "decision": quote.decision,
        "reasons": words.reasons,
        **(at_rate if quote.has_rate else dict.fromkeys(at_rate)),
        "floor_rate": quote.rates.floor,
        "own_floor_rate": quote.own_floor,
        "recommended_rate": quote.rates.recommended,
        "priced_from_payment": quote.rates.from_payment,
        "hurdle": quote.profit.hurdle,
        "grade": quote.exposure.grade,
        "pd": quote.exposure.pd,
        "approval_level": quote.approval_level or None,
        "basis": words.basis,
        "score": quote.rating.score if quote.rating else None,
        "warnings": (*words.warnings, *words.cautions, *words.rating_warnings, *filter(None, [words.lapse])),
    }
