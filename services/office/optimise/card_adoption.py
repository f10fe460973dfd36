"""How a rate card reaches the desk: as a worth of volume in the policy, and as a sheet of rates."""

from collections.abc import Sequence
from math import ceil

import numpy as np

from domain.arrays import Array
from domain.errors import listed
from domain.loan.terms import MAX_AMOUNT, MAX_RATE
from services.office.optimise.rate_ladders import RateLadder
from services.policy.model import Policy
from services.pricing.leftovers import synthetic_in_use
from services.pricing.reasons import Reason, SyntheticModels
from services.reports.findings import Findings, Section, Work
from services.reports.reason_words import sentence
from services.tables.report import of_rows


def adoptable(ladders: Sequence[RateLadder]) -> list[str]:
    """The products whose rows were priced on the policy's own take-up, which is what the desk would use."""
    return list(dict.fromkeys(ladder.applicant.product.name for ladder in ladders if not ladder.applicant.own_curve))


def with_worth(policy: Policy, products: Sequence[str], multiplier: float, *, by_amount: bool) -> Policy:
    """It is rounded up, so that where two rates tie the desk takes the one that sells more."""
    worth = (
        min(ceil(multiplier * 1e6 + 1e-3) / 1e4, 100 * MAX_RATE) if by_amount else ceil(multiplier * 100 + 1e-3) / 100
    )
    pricing = {"loan_worth": 0, "lending_worth": 0}
    if multiplier:
        pricing["lending_worth" if by_amount else "loan_worth"] = min(worth, MAX_AMOUNT)  # type: ignore[assignment]
    for name in products:
        policy = policy.with_product(name, pricing=pricing)
    return policy


def desk_take_up(ladder: RateLadder, worth: float) -> float:
    """At the rate that the desk would recommend, which is never under the floor."""
    aim = np.where(ladder.clv >= 0, ladder.take_up * (ladder.clv + worth), -np.inf)
    return float(ladder.take_up[aim.argmax()]) if np.isfinite(aim.max()) else 0.0


def caveats(ladders: Sequence[RateLadder], rates: Array, tick: float, work: Work) -> list[str]:
    """What a quote at each of these rates would say, each once, with the segments that it is said of."""
    said: dict[Reason, list[str]] = {}
    for ladder, rate in zip(ladders, rates.tolist(), strict=True):
        applicant = ladder.applicant
        synthetic = synthetic_in_use(work.policy, applicant.product, is_rated=False)
        marks = [SyntheticModels(tuple(model.kind.value for model in synthetic))] if synthetic else []
        for reason in (*applicant.caveats(rate, tick), *applicant.long_odds, *marks):
            said.setdefault(reason, []).append(ladder.name)

    def which(names: list[str]) -> str:
        if len(names) == len(ladders):
            return "Every segment"
        return listed([*names[:3], *([f"{len(names) - 3:,} more"] if len(names) > 3 else [])], "and")

    return [f"{which(names)}: {sentence(reason, work.style)}" for reason, names in said.items()]


def rate_sheet(
    ladders: Sequence[RateLadder], rates: Array, is_referred: Sequence[bool], warnings: Sequence[str], work: Work
) -> Findings:
    """For the branches: a table for each product, with no floor, profit or take-up."""
    products: dict[str, list[tuple[object, ...]]] = {}
    for ladder, rate, referred in zip(ladders, rates.tolist(), is_referred, strict=True):
        applicant, grade = ladder.applicant, int(ladder.applicant.borrowers.grade[0])
        facts = (
            applicant.facts["amount"],
            applicant.facts["term"],
            rate,
            "Needs approval" * referred,
        )
        products.setdefault(applicant.product.name, []).append(
            (ladder.name, work.policy.grade_names[grade] if grade >= 0 else "", *facts)
        )
    places = 2 if np.allclose(rates, rates.round(2), 0) else 3
    headings = {"Segment": None, "Grade": None, "Amount": 0, "Months": 0, "Rate, %": places, "Note": None}
    return Findings(
        "Rate sheet",
        f"Nominal yearly rates, for amounts in {work.policy.rules.currency}. Each loan still needs a quote.",
        sections=[Section("Rates", [of_rows(name, headings, rows) for name, rows in products.items()])],
        warnings=warnings,
    )
