"""The sample policy's settings: an imaginary bank that lends in dollars."""

from typing import Any

from services.policy.bank import BASEL_FLOORS
from services.policy.model import Policy, checked_policy
from services.policy.parts import Kind
from services.policy.scale import band_tops
from services.samples.plan import rating_curves

# From A3 down these follow Moody's idealised one-year default rates. Above that the idealised rates
# fall under Basel II's floor of 0.03%, so the grades rise from the floor in small steps instead.
_PDS = {
    "Aaa": 0.03,
    "Aa1": 0.033,
    "Aa2": 0.036,
    "Aa3": 0.04,
    "A1": 0.045,
    "A2": 0.05,
    "A3": 0.06,
    "Baa1": 0.09,
    "Baa2": 0.17,
    "Baa3": 0.42,
    "Ba1": 0.87,
    "Ba2": 1.56,
    "Ba3": 2.81,
    "B1": 4.68,
    "B2": 7.16,
    "B3": 11.62,
    "Caa1": 17.38,
    "Caa2": 26.0,
    "Caa3": 50.99,
}
_AGENCY = "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC-"
_LETTERS = {"A": "Ba2", "B": "Ba3", "C": "B1", "D": "B2", "E": "B2", "F": "B3", "G": "B3"}
_FUNDING = [
    (0.25, 3.85, 0.1),
    (1, 3.7, 0.2),
    (2, 3.65, 0.35),
    (3, 3.7, 0.45),
    (5, 3.85, 0.6),
    (10, 4.2, 0.75),
    (30, 4.6, 0.85),
]
RATINGS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
# Made up, with the shape of the agencies' long-run tables.
_MIGRATION = [
    [90.5, 8.6, 0.6, 0.15, 0.08, 0.03, 0.02, 0.02],
    [0.6, 90.4, 8.2, 0.6, 0.08, 0.06, 0.03, 0.03],
    [0.05, 1.9, 91.8, 5.6, 0.4, 0.15, 0.04, 0.06],
    [0.02, 0.15, 3.8, 91.0, 4.1, 0.6, 0.13, 0.2],
    [0.01, 0.04, 0.2, 5.6, 84.6, 7.5, 0.85, 1.2],
    [0, 0.03, 0.1, 0.27, 6.0, 83.1, 5.0, 5.5],
    [0, 0, 0.1, 0.3, 0.9, 15.2, 56.5, 27.0],
]
_COLLATERAL = [
    ("Commercial property", 35, 15, 0, "real_estate"),
    ("Home", 20, 10, 0, "real_estate"),
    ("Vehicle", 25, 15, 15, "other_physical"),
    ("Equipment", 45, 20, 15, "other_physical"),
    ("Receivables", 40, 20, 0, "receivables"),
    ("Cash deposit", 0, 0, 0, "financial"),
]


def _limits(
    amounts: tuple[int, int], terms: tuple[int, int], rates: tuple[float, float], **rest: Any
) -> dict[str, Any]:
    names = ("min_amount", "max_amount", "min_term", "max_term", "min_rate", "max_rate")
    return dict(zip(names, (*amounts, *terms, *rates), strict=True)) | {"max_periodic_fee": 600} | rest


def _all_but(*barred: Kind) -> list[Kind]:
    return [kind for kind in Kind if kind not in barred]


_BUSINESS = {
    "asset_class": "corporate",
    "risk_weight": 85,
    "turnover": 10,
    "unsecured_lgd": 45,
    "pd_timing": "migration",
}
_PRODUCTS: list[dict[str, Any]] = [
    {
        "name": "SME term loan",
        "limits": _limits(
            (1000, 5_000_000), (1, 360), (4, 30), cut_off="B3", max_fee=4, max_periodic_fee=6000, min_debt_cover=1.25
        ),
        "usual": {"amount": 250_000, "term": 60, "fee": 1},
        "pricing": {"target_margin": 1, "max_margin": 4},
        "costs": {
            "origination": 150,
            "origination_share": 1.3,
            "servicing": 48,
            "servicing_share": 0.4,
            "collection": 900,
        },
        "risk": {
            "asset_class": "corporate",
            "risk_weight": 85,
            "turnover": 10,
            "unsecured_lgd": 45,
            "pd_timing": "migration",
            "prepay": 6,
        },
    },
    {
        "name": "Personal loan",
        "limits": _limits((1000, 75_000), (6, 84), (6, 35.95), cut_off="B3", max_fee=6, max_debt_to_income=40),
        "usual": {"amount": 15_000, "term": 36},
        "pricing": {"target_margin": 1.5, "max_margin": 5},
        "costs": {
            "origination": 110,
            "origination_share": 1.2,
            "servicing": 30,
            "servicing_share": 0.5,
            "collection": 250,
        },
        "risk": {"asset_class": "other_retail", "risk_weight": 75, "unsecured_lgd": 85, "prepay": 15},
    },
    {
        "name": "Vehicle loan",
        "limits": _limits(
            (3000, 150_000), (12, 84), (4, 25), cut_off="B2", max_fee=3, max_ltv=110, max_debt_to_income=45
        ),
        "usual": {"amount": 32_000, "term": 60, "collateral": "Vehicle", "collateral_value": 38_000},
        "pricing": {"target_margin": 0.75, "max_margin": 3},
        "costs": {"origination": 180, "commission": 1, "servicing": 48, "servicing_share": 0.2, "collection": 700},
        "risk": {"asset_class": "other_retail", "risk_weight": 75, "unsecured_lgd": 80, "prepay": 14},
    },
    {
        "name": "Mortgage",
        "limits": _limits(
            (25_000, 3_000_000), (60, 480), (3.5, 14), cut_off="B1", max_fee=3, max_ltv=90, max_debt_to_income=43
        ),
        "usual": {"amount": 320_000, "term": 360, "fee": 0.5, "collateral": "Home", "collateral_value": 400_000},
        "pricing": {"target_margin": 0.4, "max_margin": 1.5},
        "costs": {
            "origination": 2500,
            "origination_share": 0.5,
            "servicing": 180,
            "servicing_share": 0.1,
            "collection": 6000,
        },
        "risk": {
            "asset_class": "residential_mortgage",
            "risk_weight": 35,
            "unsecured_lgd": 70,
            "prepay": 7,
            "partial_prepay": 1,
        },
    },
    {
        "name": "Business credit line",
        "limits": _limits((10_000, 2_000_000), (3, 60), (4, 30), cut_off="B2", max_fee=3, min_debt_cover=1.25),
        "usual": {"amount": 150_000, "term": 24, "fee": 0.5, "repayment": "bullet", "floating": True},
        "line": {"drawn": 60, "commitment_fee": 0.5, "conversion": 75},
        "pricing": {"target_margin": 1},
        "costs": {
            "origination": 400,
            "origination_share": 0.6,
            "servicing": 180,
            "servicing_share": 0.3,
            "collection": 900,
        },
        "risk": {
            "asset_class": "corporate",
            "risk_weight": 85,
            "turnover": 10,
            "unsecured_lgd": 45,
            "pd_timing": "migration",
        },
    },
    {
        "name": "Commercial mortgage",
        "limits": _limits(
            (100_000, 10_000_000),
            (36, 360),
            (4, 18),
            cut_off="B1",
            max_fee=3,
            max_ltv=75,
            max_periodic_fee=6000,
            min_debt_cover=1.25,
        ),
        "usual": {
            "amount": 1_200_000,
            "term": 120,
            "fee": 1,
            "day_count": "actual/360",
            "collateral": "Commercial property",
            "collateral_value": 1_800_000,
        },
        "parts": {
            "allowed": _all_but(Kind.FLAT, Kind.PAY_IN),
            "charges": [{"name": "Valuation", "amount": 2500, "third_party": True}],
        },
        "pricing": {"target_margin": 0.6, "max_margin": 3},
        "costs": {
            "origination": 3000,
            "origination_share": 0.6,
            "servicing": 300,
            "servicing_share": 0.2,
            "collection": 12_000,
        },
        "risk": _BUSINESS | {"risk_weight": 90, "prepay": 5},
    },
    {
        "name": "Building loan",
        "limits": _limits(
            (100_000, 5_000_000),
            (6, 300),
            (4, 20),
            cut_off="B1",
            max_fee=3,
            max_ltv=75,
            max_periodic_fee=6000,
            min_debt_cover=1.25,
        ),
        "usual": {
            "amount": 800_000,
            "term": 132,
            "fee": 1,
            "day_count": "actual/360",
            "collateral": "Commercial property",
            "collateral_value": 1_200_000,
        },
        "parts": {
            "allowed": _all_but(Kind.FLAT, Kind.PAY_IN),
            "usual": [{"kind": "condition", "text": "Each draw needs a surveyor's certificate for the work done."}],
        },
        "pricing": {"target_margin": 0.9, "max_margin": 4},
        "costs": {
            "origination": 4000,
            "origination_share": 0.8,
            "servicing": 600,
            "servicing_share": 0.25,
            "collection": 15_000,
        },
        "risk": _BUSINESS | {"risk_weight": 150, "prepay": 3},
    },
    {
        "name": "Farm loan",
        "limits": _limits((5000, 2_000_000), (3, 240), (4, 24), cut_off="B2", max_fee=3, min_debt_cover=1.25),
        "usual": {"amount": 90_000, "term": 60, "fee": 0.75},
        "parts": {"allowed": _all_but(Kind.FLAT)},
        "pricing": {"target_margin": 1, "max_margin": 4},
        "costs": {
            "origination": 250,
            "origination_share": 1,
            "servicing": 60,
            "servicing_share": 0.35,
            "collection": 1200,
        },
        "risk": _BUSINESS | {"prepay": 4},
    },
]


def _grade_map(name: str, grades: dict[str, str]) -> dict[str, Any]:
    return {"name": name, "grades": [{"name": theirs, "grade": ours} for theirs, ours in grades.items()]}


def sample_settings() -> Policy:
    tops = band_tops(list(_PDS.values()))
    return checked_policy(
        {
            "name": "Sample policy (synthetic)",
            "is_sample": True,
            "letterhead": {
                "bank": "Sample Bank",
                "address": "1 Example Street\nSampletown",
                "terms": "This quote is not an offer of credit. The rate and payments depend on the details that you "
                "have given us, and on the loan starting on the date shown. "
                "If you miss payments, any security is at risk.",
            },
            "rules": {"currency": "USD", "legal_cap": 36, "cap_applies_to": "apr"},
            "funding": {
                "curve": [dict(zip(("years", "rate", "liquidity_premium"), point, strict=True)) for point in _FUNDING],
                "index": "Sample base rate",
                "index_rate": 3.85,
                "other_indices": [{"name": "Prime", "rate": 6.75, "reset": 1}],
                "volatility": 0.8,
            },
            "returns": {"hurdle": 12, "tax": 25, "deposit_margin": 1.5},
            "approvals": [
                {"name": "Branch manager", "up_to": 0.5},
                {"name": "Regional head", "up_to": 1.5},
                {"name": "Credit committee"},
            ],
            "capital": {
                "method": "irb",
                "countercyclical_buffer": 0.5,
                "leverage_floor": 3,
                **BASEL_FLOORS,
                "held": 42_000_000,
                "weighted_assets": 300_000_000,
            },
            "products": _PRODUCTS,
            "collateral": [
                dict(zip(("name", "haircut", "secured_lgd", "depreciation", "basel_class"), kind, strict=True))
                for kind in _COLLATERAL
            ],
            "guarantors": [
                {"name": "State scheme", "grade": "Aaa", "max_share": 85, "upfront_fee": 2, "yearly_fee": 0.55},
                {"name": "The owner"},
            ],
            "sectors": ["Services", "Manufacturing", "Retail", "Construction", "Agriculture", "Households"],
            "scale": [
                {"name": name, "pd": pd, "upper_pd": top} for (name, pd), top in zip(_PDS.items(), tops, strict=True)
            ],
            "grade_maps": [
                _grade_map("Agency", dict(zip(_AGENCY.split(), _PDS, strict=True))),
                _grade_map("Letter", _LETTERS),
            ],
            "portfolio": {
                "correlations": [
                    [20 + 12 * (row == 3) if row == place else 11 for place in range(6)] for row in range(6)
                ]
            },
            "planning": {"max_share": 30, "curves": rating_curves()},
            "migration": {"ratings": RATINGS, "rows": _MIGRATION},
        }
    )
