"""The synthetic models that a bank's own policy still prices on."""

from services.policy.model import Policy
from services.policy.origins import Model, ModelKind
from services.policy.products import Product


def synthetic_in_use(policy: Policy, product: Product, *, is_rated: bool) -> list[Model]:
    """Those that bear on this product's quotes. The sample policy has none, being marked as a whole."""
    if policy.is_sample:
        return []
    in_use = {
        ModelKind.ECONOMIC_CAPITAL: policy.capital.method == "economic",
        ModelKind.MIGRATION: product.risk.pd_timing == "migration",
        ModelKind.COPULA: False,
        ModelKind.SCENARIOS: bool(product.risk_limits) or policy.portfolio.limit is not None,
        ModelKind.SCORECARD: is_rated,
        ModelKind.CURVES: product.risk.pd_timing == "history",
        ModelKind.TAKE_UP: product.pricing.takeup == "fitted",
    }
    return [
        model
        for model in policy.models
        if model.is_synthetic and model.product in (None, product.name) and in_use.get(model.kind, True)
    ]
