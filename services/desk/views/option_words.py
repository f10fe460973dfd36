"""An option as the officer would say it."""

from services.desk.quoting.options import Lever, Option
from services.desk.quoting.work_back import WorkedBack
from services.language.numbers import NumberStyle
from services.language.words import term_words
from services.pricing.reasons import Limit

_HELD_BY = {Limit.AMOUNT: "the product's largest loan", Limit.LOAN_TO_VALUE: "the most that the security allows"}


def option_words(option: Option, style: NumberStyle) -> str:
    """Such as "Make the upfront fee 1.5%"."""
    request = option.quote.request
    match option.lever:
        case Lever.RATE:
            number = option.quote.rates.from_payment
            return f"Charge {style.rate(option.quote.priced_rate)}{f' from payment {number}' if number > 1 else ''}"
        case Lever.FEE:
            return f"Make the upfront fee {style.short(request.fee.size if request.fee else 0)}%"
        case Lever.SECURITY:
            return f"Take security: {request.collateral}, worth {style.short(request.collateral_value)}"
        case Lever.TERM:
            return f"Make the term {term_words(request.term)}"
        case Lever.AMOUNT:
            return f"Lend {style.short(request.amount)}"
        case Lever.DEPOSITS:
            return f"Bring deposits of {style.short(request.deposits)}"


def concession_words(option: Option, style: NumberStyle) -> str:
    """Such as "Go down to 6.5%"."""
    request = option.quote.request
    if option.lever is Lever.RATE:
        return option_words(option, style).replace("Charge", "Go down to")
    if option.lever is Lever.SECURITY:
        return f"Take security worth only {style.short(request.collateral_value)}"
    fee = request.fee.size if request.fee else 0
    return f"Cut the upfront fee to {style.short(fee)}%" if fee else "Waive the upfront fee"


def held_words(answer: WorkedBack, style: NumberStyle) -> str:
    """Why the amount is less than the payment would borrow; nothing if it is not."""
    if answer.held_by is None:
        return ""
    return f"That payment would borrow more, but {style.short(answer.request.amount)} is {_HELD_BY[answer.held_by]}."
