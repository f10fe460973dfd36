"""The sample policy: its settings, with every model fitted by the product's own code on synthetic data."""

from services.demand.comparison import take_up_findings
from services.demand.offers import OFFERS, TakeUpSettings
from services.findings import Work
from services.policy.model import Policy
from services.rating.curves import LIVES, curve_findings
from services.rating.scorecards import HISTORY, ScorecardSettings, fit_scorecard
from services.samples.histories import CAPTIONS, QUALITATIVE, business_history, consumer_history, loan_lives
from services.samples.offers import past_offers
from services.samples.settings import sample_settings
from services.tables.reader import report_source


def _with_rating(policy: Policy) -> Policy:
    for history, settings, products in (
        (
            business_history(60_000),
            ScorecardSettings(qualitative=QUALITATIVE, coding="monotone", long_run_rate=3.09),
            policy.products[:1],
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
        adopt = take_up_findings(table, TakeUpSettings(("grade", "channel")), work).adoptions["Interactions"]
        policy = adopt(policy, product.name, work.progress)
    return policy


def fitted_sample() -> Policy:
    return _with_take_up(_with_rating(sample_settings()))
