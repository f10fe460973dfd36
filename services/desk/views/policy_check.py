"""What an analyst should know before publishing a policy that is valid."""

from collections.abc import Iterator
from datetime import date

from domain.errors import InputError
from domain.progress import SILENT, Progress
from services.desk.quoting.make import make_quote
from services.desk.quoting.quote import Decision
from services.desk.quoting.request import example_request
from services.desk.views.setup_words import assumed_rows
from services.language.numbers import NumberStyle
from services.policy.file import sample_policy
from services.policy.model import Policy
from services.policy.products import Product
from services.pricing.leftovers import synthetic_in_use
from services.pricing.reasons import RiskReading
from services.pricing.risk_limits import book_risk
from services.reports.reason_words import sentences

_ASSUMED_NAMED = 4
_WEIGHTIEST = ("scale", "curve", "unsecured_lgd", "hurdle", "origination_share", "target_margin")  # named first


def _names(policy: Policy) -> list[str]:
    head = policy.letterhead
    return [policy.name, head.bank, *head.address.splitlines(), *(index.name for index in policy.funding.indices[:1])]


def _leftovers(policy: Policy) -> Iterator[str]:
    own = "\n".join([*_names(policy), *(index.name for index in policy.funding.indices)]).casefold()
    if left := [f'"{name}"' for name in _names(sample_policy()) if name.casefold() in own]:
        yield f"The sample's names are still in it, and customers may see them: {', '.join(left)}."
    models = (model for product in policy.products for model in synthetic_in_use(policy, product, is_rated=True))
    if kinds := dict.fromkeys(model.kind.value for model in models):
        yield f"It prices on synthetic figures: {', '.join(kinds)}."


def _assumed(policy: Policy, style: NumberStyle) -> Iterator[str]:
    rows = assumed_rows(policy, style)
    if places := sorted(rows, key=lambda place: not place.endswith(_WEIGHTIEST)):
        named = [f"{rows[place][0]}: {rows[place][1]}" for place in places[:_ASSUMED_NAMED]]
        more = f"; and {len(places) - len(named)} more" if len(places) > len(named) else ""
        yield f"Still assumed, and not your own: {'; '.join(named)}{more}. Policy > Checklist lists them."


def _of_product(policy: Policy, product: Product, day: date, style: NumberStyle) -> Iterator[str]:
    try:
        grades = policy.grade_names[: policy.cut_off_place(product) + 1]
        quotes = {grade: make_quote(example_request(product, grade), policy, day) for grade in grades}
    except InputError as error:
        yield f"{product.name}: its example loan cannot be quoted. {error}"
        return
    if all(quote.decision is not Decision.APPROVE for quote in quotes.values()):
        cause = "".join(sentences(quotes[grades[0]].reasons[:1], style))
        yield f"{product.name}: its example loan passes at no grade. At {grades[0]}: {cause}"
    if product.pricing.takeup == "fitted" and (model := product.takeup_model):
        low, high = model.lowest_rate, model.highest_rate
        rates = {grade: quote.rates.recommended for grade, quote in quotes.items()}
        if outside := [grade for grade, rate in rates.items() if rate is not None and not low <= float(rate) <= high]:
            yield (
                f"{product.name}: take-up was fitted on rates from {style.percent(low)} to {style.percent(high)}, and "
                f"its example loan is priced outside them at {', '.join(outside)}."
            )


def publishing_warnings(policy: Policy, today: date, style: NumberStyle, progress: Progress = SILENT) -> list[str]:
    """A sentence or two for each. Every product's example loan is tried at each grade that it accepts."""
    found, book = [] if policy.is_sample else list(_leftovers(policy)), policy.portfolio
    found += _assumed(policy, style)
    if book.scenarios and book.limit is not None:
        reading = RiskReading("portfolio", book_risk(book.scenarios, book.gauge), book.limit)
        if reading.is_over:
            found.append(
                f"The book's risk is already {style.percent(reading.risk)}, over the portfolio limit of "
                f"{style.rate(reading.limit)}, so every quote will need approval."
            )
    day = max(min(today, policy.valid_until or today), policy.valid_from or date.min)
    for place, product in enumerate(policy.products):
        progress.step(place / len(policy.products))
        found += _of_product(policy, product, day, style)
    if policy.valid_until is None and not policy.is_sample:
        found.append("It has no end date, so a laptop that misses an update will go on quoting on it.")
    return found
