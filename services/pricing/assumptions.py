"""Gives loans the policy's assumptions. Quotes, tapes and optimisers all come through here to the engine."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from domain.arrays import Array, Curves, PerLoan, ratio
from domain.loan.plan import Plan
from domain.rating.incidence import scaled_chances
from domain.rating.migration import migration_hazards
from domain.value.capital import (
    LGD_FLOORS,
    SECURED_LGD_FLOORS,
    SUPERVISORY_HAIRCUT,
    AssetClass,
    CollateralClass,
    remaining_life,
)
from domain.value.collateral import Piece, secured_lgd
from domain.value.loans import FundingModel, Guarantee, Loans, PrepayModel
from domain.value.runoff import per_period
from services.policy.model import Policy
from services.policy.products import Collateral, Product
from services.pricing.risk_weights import Security, weight_of

UNSECURED = UNRATED = -1


@dataclass(frozen=True)
class Guaranteed:
    """For each loan; a share of 0 is no guarantee."""

    share: PerLoan  # a fraction
    grade: PerLoan  # the guarantor's position on the master scale, or UNRATED
    yearly_fee: PerLoan  # the bank's cost, as a fraction of the guaranteed balance


@dataclass(frozen=True)
class Borrowers:
    """What is known of each loan besides its repayment plan."""

    pd: PerLoan  # percent, in the first year
    grade: PerLoan  # position on the master scale
    collateral: PerLoan  # position in the policy's list, or UNSECURED
    collateral_value: PerLoan
    # Figures that replace the policy's, by their tape column's name and in its unit; NaN where there is none.
    own: Mapping[str, PerLoan] = field(default_factory=dict)
    exposure: PerLoan | float = 1.0  # at default, for each unit of balance: over 1 for a credit line
    further: tuple[tuple[int, float], ...] = ()  # one loan's other collateral: position in the list, and value
    guaranteed: Guaranteed | None = None

    def given(self, name: str, usual: Any) -> PerLoan:
        own = self.own.get(name)
        return np.atleast_1d(usual) if own is None else np.where(np.isnan(own), usual, own)

    def given_curve(self, name: str, usual: Callable[[], Curves], constant: Callable[[PerLoan], Curves]) -> Curves:
        own = self.own.get(name)
        if own is None:
            return usual()
        missing, curves = np.isnan(own), constant(np.nan_to_num(own) / 100)
        return np.where(missing[:, None], usual(), curves) if missing.any() else curves


def assume(policy: Policy, product: Product, plan: Plan, borrowers: Borrowers) -> Loans:
    """The engine's input for loans of one product, with the policy's percents turned into fractions.

    A figure in `borrowers.own` replaces the policy's. `plan` and `borrowers` list the loans in the same order.
    """
    given, risk, costs, returns = borrowers.given, product.risk, product.costs, policy.returns
    curve = policy.funding.as_curve()
    reference = cache(lambda: curve.reference_balances(plan))  # a tape that has its own figures never needs it
    conversion, exposure = risk.draw_conversion / 100, np.atleast_1d(borrowers.exposure)[:, None]

    def exposed() -> Curves:
        return plan.exposure(reference(), conversion)

    def funding() -> Curves:
        floats, used = plan.floats(given("floating", product.usual.floating).astype(bool)), plan.in_use(reference())
        reset = given("reset", policy.index(None, product).reset if policy.funding.indices else 3)
        fixed = curve.par_rate(plan, used, None if floats.shape[1] == 1 else ~floats)
        base = np.where(floats, curve.zero_rate(reset / 12)[:, None], fixed[:, None])
        return base + curve.liquidity_premium(plan, used)[:, None]

    hurdle = given("hurdle", returns.hurdle)

    def hazard(annual: PerLoan) -> Curves:
        return per_period(annual, plan.length)

    def flat(share: PerLoan) -> Curves:
        return share[:, None]

    lgd = borrowers.given_curve("lgd", lambda: _lgd(policy, product, plan, borrowers, exposed()), flat)
    partial_prepay = given("partial_prepay", risk.partial_prepay) / 100
    initial_balance = given("initial_balance", risk.prepay_model is PrepayModel.INITIAL_BALANCE).astype(bool)

    def default_of(who: Borrowers, usual: Curves | None = None) -> Curves:
        return who.given_curve("pd", lambda: _defaults(policy, product, plan, who) if usual is None else usual, hazard)

    def capital_of(who: Borrowers) -> Curves:
        return who.given_curve("capital", lambda: _capital(policy, product, plan, who, exposed(), lgd), flat)

    if risk.pd_timing == "history":
        usual_default, prepay = _from_history(policy, product, plan, borrowers)
        default = default_of(borrowers, usual_default)
        # A high PD leaves less room for prepayment than the history had.
        room = np.maximum(1 - default - hazard(partial_prepay) * ~initial_balance[:, None], 0)
        usual_prepay = np.minimum(prepay, room) / np.where(initial_balance[:, None], np.maximum(room, 1e-12), 1)
    else:
        default, usual_prepay = default_of(borrowers), hazard(np.array([risk.prepay / 100]))
    capital, net_lgd, guarantee = capital_of(borrowers), lgd, None
    if borrowers.guaranteed is not None:
        share, guarantor = substitute(policy, borrowers)
        failing = np.minimum(default_of(guarantor), default)
        net_lgd = lgd * (1 - share[:, None] * (1 - ratio(failing, default, 1.0)))
        capital = capital + share[:, None] * (capital_of(guarantor) - capital)
        guarantee = Guarantee(
            share, failing, lgd * exposure, borrowers.guaranteed.share * borrowers.guaranteed.yearly_fee
        )
    funding_rates = borrowers.given_curve("funding_rate", funding, flat)
    return Loans(
        plan=plan,
        default=default,
        prepay=borrowers.given_curve("prepay", lambda: usual_prepay, hazard),
        partial_prepay=partial_prepay,
        initial_balance=initial_balance,
        phillips=given("phillips", risk.funding_model is FundingModel.PHILLIPS).astype(bool),
        lgd=net_lgd * exposure,
        capital=capital * exposure,
        funding_rate=funding_rates[:, 0],
        later_funding=funding_rates if funding_rates.shape[1] > 1 else None,
        conversion=conversion,
        guarantee=guarantee,
        discount_rate=given("discount_rate", hurdle if returns.discount_rate is None else returns.discount_rate) / 100,
        hurdle=hurdle / 100,
        tax=given("tax", returns.tax) / 100,
        revenue_tax=given("revenue_tax", returns.revenue_tax) / 100,
        upfront_fee=given("upfront_fee", plan.amount * product.usual.fee / 100),
        periodic_fee=given("periodic_fee", 0.0),
        servicing_cost=given(
            "servicing_cost",
            (costs.servicing + plan.amount * costs.servicing_share / 100) / plan.per_year * plan.periods_a_payment,
        ),
        collection_cost=given("collection_cost", costs.collection),
        origination_cost=given("origination_cost", costs.origination + plan.amount * costs.origination_share / 100),
        commission=given("commission", plan.amount * costs.commission / 100),
        ancillary=given("ancillary", 0.0),
    )


def substitute(policy: Policy, borrowers: Borrowers) -> tuple[PerLoan, Borrowers]:
    """The share for which a guarantor takes the borrower's place, and the loans as if made to the guarantors.

    The share is 0 where the guarantor has no grade, or is no better than the borrower.
    """
    if (cover := borrowers.guaranteed) is None:
        return np.zeros(1), borrowers
    pd, own = np.array([grade.pd for grade in policy.scale])[cover.grade], borrowers.own
    is_better = (cover.grade != UNRATED) & (pd < borrowers.pd)
    own = {**own, "pd": np.where(np.isnan(own["pd"]), np.nan, pd)} if "pd" in own else own
    return cover.share * is_better, replace(borrowers, pd=pd, grade=cover.grade, own=own)


def _defaults(policy: Policy, product: Product, plan: Plan, borrowers: Borrowers) -> Curves:
    pd = borrowers.pd / 100
    if product.risk.pd_timing == "history":
        return _from_history(policy, product, plan, borrowers)[0]
    if product.risk.pd_timing == "migration" and policy.migration is not None:
        return migration_hazards(policy.migration.matrix, pd, plan.years)
    return per_period(pd, plan.length)


def _from_history(policy: Policy, product: Product, plan: Plan, borrowers: Borrowers) -> tuple[Curves, Curves]:
    """Each loan takes the curve of the nearest grade that has one."""
    grades = np.array([policy.grade_names.index(curve.grade) if curve.grade else 0 for curve in product.curves])
    nearest = np.abs(borrowers.grade[:, None] - grades).argmin(axis=1)
    default = prepay = np.zeros((1, 1))
    for place in np.unique(nearest):
        curve, takes = product.curves[place], (nearest == place)[:, None]
        chances = scaled_chances(
            np.array(curve.default) / 100, np.array(curve.prepaid) / 100, borrowers.pd / 100, plan.years, plan.per_year
        )
        default, prepay = np.where(takes, chances[0], default), np.where(takes, chances[1], prepay)
    return default, prepay


def _blended(
    policy: Policy,
    plan: Plan,
    borrowers: Borrowers,
    balances: Curves,
    unsecured: float,
    terms: Callable[[Collateral], tuple[float, float]],
) -> Curves:
    """A figure averaged over what is and is not covered. `terms` gives a kind's haircut and figure, as fractions."""
    if np.all(borrowers.collateral == UNSECURED):
        return np.array([[unsecured]])
    kinds = [(*terms(kind), kind.depreciation / 100) for kind in policy.collateral]
    worthless = (1, 1, 0)  # last in the list, where UNSECURED points
    table, pieces = np.array([*kinds, worthless]), []
    further = [(np.array([kind]), np.array([value])) for kind, value in borrowers.further]
    for kind, value in [(borrowers.collateral, borrowers.collateral_value), *further]:
        haircut, secured, depreciation = table[kind].T
        pieces.append(Piece(value * (1 - haircut) / borrowers.exposure, depreciation, secured))
    return secured_lgd(balances, plan.years, pieces, np.array([unsecured]))


def _lgd(policy: Policy, product: Product, plan: Plan, borrowers: Borrowers, balances: Curves) -> Curves:
    unsecured = product.risk.unsecured_lgd / 100
    return _blended(
        policy, plan, borrowers, balances, unsecured, lambda kind: (kind.haircut / 100, kind.secured_lgd / 100)
    )


def security_of(policy: Policy, product: Product, plan: Plan, borrowers: Borrowers, balances: Curves) -> Security:
    """Each period's LGD floor (CRE32.17), and the share that financial collateral leaves to be weighted."""

    def is_financial(kind: Collateral) -> bool:
        return kind.basel_class is CollateralClass.FINANCIAL

    def floor_terms(kind: Collateral) -> tuple[float, float]:
        return kind.haircut / 100 if is_financial(kind) else SUPERVISORY_HAIRCUT, SECURED_LGD_FLOORS[kind.basel_class]

    def netting_terms(kind: Collateral) -> tuple[float, float]:
        return (kind.haircut / 100, 0) if is_financial(kind) else (1, 1)

    asset_class, floor, weighted = product.risk.asset_class, np.zeros((1, 1)), np.ones((1, 1))
    if policy.capital.lgd_floors:
        floor = np.array([[LGD_FLOORS[asset_class]]])
        if asset_class in (AssetClass.CORPORATE, AssetClass.OTHER_RETAIL):
            floor = _blended(policy, plan, borrowers, balances, LGD_FLOORS[asset_class], floor_terms)
    financial = [place for place, kind in enumerate(policy.collateral) if is_financial(kind)]
    if any((borrowers.collateral == place).any() or place in dict(borrowers.further) for place in financial):
        weighted = _blended(policy, plan, borrowers, balances, 1.0, netting_terms)
    return Security(floor, weighted)


def _capital(
    policy: Policy, product: Product, plan: Plan, borrowers: Borrowers, balances: Curves, lgd: Curves
) -> Curves:
    capital = policy.capital
    share: Array
    match capital.method:
        case "flat":
            share = np.array([[capital.flat_ratio / 100]])
        case "economic":
            share = np.array([grade.capital for grade in policy.scale], dtype=float)[borrowers.grade, None] / 100
        case "standardised" | "irb":
            share = risk_weight(policy, product, plan, borrowers, balances, lgd) * capital.target_ratio / 100
    return np.maximum(share, (capital.leverage_floor or 0) / 100)


def risk_weight(
    policy: Policy, product: Product, plan: Plan, borrowers: Borrowers, balances: Curves, lgd: Curves
) -> Curves:
    """The regulator's, for each period."""
    life = remaining_life(balances, plan.length) if policy.capital.method == "irb" else np.zeros((1, 1))
    security = security_of(policy, product, plan, borrowers, balances)
    return weight_of(policy.capital, product.risk, borrowers.pd[:, None] / 100, lgd, life, security)
