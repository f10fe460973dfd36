"""Outcomes that were watched for other lengths of time than a year. The hazard of default is taken as constant."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from domain.arrays import Array, ratio
from domain.rating.card import Block, Term
from domain.special import logit


def over(pd: Array | float, months: Array | float) -> Array:
    """The chance of default within `months`, from the one-year `pd`. Both chances are fractions."""
    return np.asarray(1 - (1 - pd) ** (months / 12))


def yearly_rate(share: float, months: Array) -> float:
    """The one-year PD at which this `share` of loans default, each watched for its own `months`."""
    if np.ptp(months) == 0:
        return float(1 - (1 - share) ** (12 / months[0]))
    return float(brentq(lambda pd: over(pd, months).mean() - share, 0, 1, xtol=1e-14))


def evened(outcome: Array, months: Array) -> Array:
    """The same number of defaults in all, weighted as if every loan had been watched equally long."""
    if np.ptp(months) == 0:
        return outcome
    weighted = outcome / over(yearly_rate(float(outcome.mean()), months), months)
    return np.asarray(weighted * outcome.sum() / weighted.sum())


def without_exposure(
    blocks: tuple[Block, ...], name: str, values: Array, outcome: Array, months: Array
) -> tuple[Block, ...]:
    """Takes out of the factor `name`, the term, the defaults that a long loan has merely by being watched for longer.

    Pricing counts those itself, year by year, so a one-year PD that held them would charge for them twice.
    """
    log_odds = logit(np.clip(over(yearly_rate(float(outcome.mean()), months), months), 1e-9, 1 - 1e-9))
    extra = log_odds - log_odds.mean()

    def corrected(term: Term) -> Term:
        coding = term.coding
        if not coding.evidence:
            coded = coding.coded(values)
            return replace(term, coefficient=term.coefficient + float(coded @ extra / (coded.var() * len(coded))))
        bins, size = coding.bins(values) + 1, len(coding.evidence) + 1
        sums, rows = (np.bincount(bins, weights, size)[1:size] for weights in (extra, None))
        evidence = coding.evidence + ratio(sums, rows * term.coefficient, 0.0)
        return replace(term, coding=replace(coding, evidence=tuple(evidence.tolist())))

    return tuple(
        replace(block, terms=tuple(corrected(term) if term.name == name else term for term in block.terms))
        for block in blocks
    )
