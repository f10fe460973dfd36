"""The sample policy: its settings, with every model fitted by the product's own code on synthetic data."""

from dataclasses import replace
from datetime import date
from math import ceil

from services.desk.quoting.recommend import recommend
from services.desk.quoting.request import example_request
from services.desk.quoting.resolve import resolve
from services.office.book.holdings import BOOK
from services.office.book.review import BookSettings, book_findings
from services.office.book.stress import Stress
from services.office.models.curves import LIVES, curve_findings
from services.office.models.scorecards import HISTORY, ScorecardSettings, fit_scorecard
from services.office.models.take_up import OFFERS, TakeUpSettings
from services.office.models.take_up_report import take_up_findings
from services.policy.model import Policy
from services.policy.origins import Origin
from services.policy.products import Product
from services.pricing.risk_limits import book_risk
from services.reports.findings import Work
from services.samples.book import loan_book
from services.samples.histories import CAPTIONS, QUALITATIVE, business_history, consumer_history, loan_lives
from services.samples.offers import past_offers
from services.samples.settings import sample_settings
from services.tables.reader import report_source


def _with_rating(policy: Policy) -> Policy:
    for history, settings, products in (
        (
            business_history(60_000),
            ScorecardSettings(qualitative=QUALITATIVE, coding="monotone", long_run_rate=3.09),
            (policy.products[0], *policy.products[4:]),
        ),
        (consumer_history(40_000), ScorecardSettings(coding="monotone", long_run_rate=3), policy.products[1:4]),
    ):
        card = fit_scorecard(report_source(history).table(HISTORY), settings, Work(policy)).card
        captions = tuple(caption for caption in CAPTIONS if caption.factor in {term.name for term in card.terms})
        for product in products:
            policy = policy.with_product(product.name, scorecard=card.model_copy(update={"captions": captions}))
    curves = curve_findings(report_source(loan_lives(100_000)).table(LIVES), Work(policy))
    return curves.adoptions["Adopt"](policy, "Personal loan", Work(policy).progress)


def _with_take_up(policy: Policy) -> Policy:
    for product in policy.products[:4]:
        table, work = report_source(past_offers(policy, product.name, 40_000)).table(OFFERS), Work(policy)
        adopt = take_up_findings(table, TakeUpSettings(("expected_loss_pct", "amount", "channel")), work).adoptions[
            "Interactions"
        ]
        policy = adopt(policy, product.name, work.progress)
    return policy


def _with_book(policy: Policy) -> Policy:
    work = Work(policy)
    review = book_findings(report_source(loan_book(policy)).table(BOOK), None, BookSettings(), Stress(), work)
    policy = review.adoptions["Scenarios and capital"](policy, None, work.progress)
    assert policy.portfolio.scenarios is not None
    limit = ceil(book_risk(policy.portfolio.scenarios, policy.portfolio.gauge) + 1)
    policy = policy.changed(portfolio=dict(policy.portfolio) | {"limit": limit})
    for product in policy.products:
        grades = policy.grade_names[: policy.cut_off_place(product) + 1]
        limits = [{"down_to": grade, "marginal": _marginal_limit(policy, product, grade)} for grade in grades]
        policy = policy.with_product(product.name, risk_limits=limits)
    return policy


def _marginal_limit(policy: Policy, product: Product, grade: str) -> float:
    """Just under what the example loan needs at its worst term in the weak sector, where it therefore binds."""
    limits, risks = product.limits, []
    open_policy = policy.with_product(product.name, risk_limits=[{"marginal": 100}])
    for term in (limits.min_term, *range(12 * ceil(limits.min_term / 12), limits.max_term + 1, 12)):
        request = replace(example_request(product, grade), term=term, sector=policy.sectors[3])
        deal = resolve(request, open_policy, date(2027, 1, 1))
        if rate := recommend(deal).rate:
            risks.append(deal.risk_limits.readings(float(rate))[0].risk)
    return round(max(0.9 * max(risks), 0.5), 1)


def fitted_sample() -> Policy:
    return _with_book(_with_take_up(_with_rating(sample_settings()))).recording(Origin(is_synthetic=True), None)
