import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom, mannwhitneyu

from domain.logit import fit_logit
from domain.rating.binning import binned, categorised
from domain.rating.calibration import Aims, calibrate, check_grades
from domain.rating.card import Calibration, score
from domain.rating.fitting import Method, fit_blocks, validate
from domain.rating.incidence import aalen_johansen, period_chances, scaled_chances
from domain.rating.power import auc, mann_whitney_p

TOPS = np.array([0.001, 0.002, 0.004, 0.008, 0.016, 0.032, 0.064, 0.13, 0.26, 1])


def borrowers(seed, count=3000):
    draw = np.random.default_rng(seed)
    x, y, kind = draw.normal(size=count), draw.lognormal(size=count), draw.choice(["a", "b", "c"], count)
    outcome = draw.random(count) < 1 / (1 + np.exp(2.5 - x + 0.7 * np.log(y) - (kind == "a")))
    return {"x": x, "y": y, "kind": kind.astype(object), "noise": draw.normal(size=count)}, outcome.astype(float)


def test_a_logit_on_a_two_by_two_table_is_its_log_odds_ratio():
    fit = fit_logit(np.repeat([0.0, 0, 1, 1], [80, 20, 30, 70]), np.repeat([0.0, 1, 0, 1], [80, 20, 30, 70]))
    assert fit.coefficients == pytest.approx([np.log(20 / 80), np.log(70 * 80 / (30 * 20))])
    assert fit.errors[1] == pytest.approx(np.sqrt(1 / 80 + 1 / 20 + 1 / 30 + 1 / 70))


@given(st.integers(0, 999))
def test_auc_and_its_p_value_are_mann_whitneys(seed):
    scores, outcome = np.random.default_rng(seed).integers(0, 9, 60), np.arange(60) % 3 == 0
    peer = mannwhitneyu(scores[outcome], scores[~outcome], use_continuity=False, method="asymptotic")
    assert (auc(scores, outcome), mann_whitney_p(scores, outcome)) == pytest.approx((peer.statistic / 800, peer.pvalue))


def test_the_missing_bin_scores_its_own_evidence():
    outcome, values = np.repeat([0.0, 1], [900, 100]), np.arange(1000.0)
    values[:20] = values[-20:] = np.nan
    coding = binned(values, outcome, True, True)
    assert coding.coded(np.array([np.nan]))[0] == pytest.approx(-2.1972, abs=1e-4)
    assert np.isfinite(coding.evidence).all()  # its last bin has no goods


def test_an_unseen_category_is_average_and_case_does_not_matter():
    coding = categorised(np.repeat(["Own", "rent", "RENT"], 50).astype(object), np.repeat([0.0, 1, 1], 50))
    own, rent, boat = coding.coded(np.array(["own", "Rent", "boat"], dtype=object))
    assert (own, rent, boat) == pytest.approx((np.log(50.5 / 50 / (0.5 / 100)), np.log(0.5 / 50 / (100.5 / 100)), 0))


@pytest.mark.parametrize("seed", range(8))
def test_points_sum_to_the_score_and_calibration_is_monotone_and_on_level(seed):
    values, outcome = borrowers(seed)
    blocks, _ = fit_blocks(values, outcome, Method(frozenset({"kind"}), strictly_monotone=True, linear=seed % 2))
    scores = score(blocks, values)
    assert scores.base + scores.points.sum(axis=1) == pytest.approx(scores.score, abs=1e-9)
    assert (scores.shortfall > -1e-9).all()
    assert sum(block.weight for block in blocks) == pytest.approx(1)
    rising = score(
        blocks, {name: np.repeat(column[:1], 99) for name, column in values.items()} | {"x": np.linspace(-4, 4, 99)}
    )
    assert (np.diff(rising.score) >= 0).all()
    pd = calibrate(scores.score, outcome, Aims(0.0309, TOPS, 0.0003, 0.25)).pd
    assert pd(scores.score).mean() == pytest.approx(0.0309, abs=1e-9)
    assert (np.diff(pd(np.linspace(0, 100, 500))) >= 0).all()


def test_calibration_spreads_a_crowded_grade():
    values, outcome = borrowers(1)
    scores = score(fit_blocks(values, outcome, Method())[0], values).score

    def largest_share(limit):
        aims = Aims(0.03, TOPS, 0.0003, limit)
        return check_grades(calibrate(scores, outcome, aims).pd(scores), outcome, aims).rows.max() / len(scores)

    assert largest_share(0.18) <= 0.18 < largest_share(1)


def test_the_binomial_and_chi_square_tests():
    pd, outcome = np.repeat([0.02, 0.1], 1000), np.repeat([1.0, 0, 1, 0], [30, 970, 90, 910])
    tests = check_grades(pd, outcome, Aims(0.06, TOPS, 0, 1))
    assert tests.p_values[tests.rows > 0] == pytest.approx([2 * binom.sf(29, 1000, 0.02), 2 * binom.cdf(90, 1000, 0.1)])
    assert tests.observed[tests.rows > 0] == pytest.approx([0.03, 0.09])
    assert tests.chi_square == pytest.approx(100 / 19.6 + 100 / 90)


def test_folds_find_nothing_in_noise():
    draw = np.random.default_rng(0)
    folds = validate({str(n): draw.normal(size=2000) for n in range(40)}, (draw.random(2000) < 0.2) * 1.0, Method(), 5)[
        0
    ]
    assert abs(np.mean([fold.accuracy for fold in folds])) < 0.1


def test_the_published_curve_and_its_cap():
    assert 100 * Calibration().pd(np.array([20, 30, 40, 50, 70])) == pytest.approx(
        [0.206, 0.798, 3.246, 13.477, 99], abs=1e-3
    )


def test_incidence_by_hand():
    curve = aalen_johansen(np.array([1, 1, 2, 2, 3]), np.array([1, 0, 0, 0, 1]), np.array([0, 0, 1, 0, 0]))
    assert curve.default == pytest.approx([0.2, 0.2, 0.2 + 0.8 * 2 / 3])
    assert curve.prepaid == pytest.approx([0, 0.8 / 3, 0.8 / 3])


@pytest.mark.parametrize("per_year", [1, 2, 4, 12, 24, 26, 52])
def test_chances_at_any_frequency(per_year):
    default, prepaid = 0.2 * np.linspace(0, 1, 37)[1:] ** 1.5, np.linspace(0, 0.4, 37)[1:]
    years = np.arange(1, 30 * per_year + 1)[None] / per_year
    pd, prepay = (chances[0] for chances in period_chances(default, prepaid, years))
    defaulted = np.cumsum(pd * np.concatenate([[1], np.cumprod(1 - pd - prepay)[:-1]]))
    assert defaulted[3 * per_year - 1] == pytest.approx(0.2, abs=1e-12)
    assert pd[-1] == pytest.approx(pd[5 * per_year - 1])
    scaled, _ = scaled_chances(default, prepaid, np.array([0.05]), years, np.array([per_year]))
    assert 1 - np.prod(1 - scaled[0, :per_year]) == pytest.approx(0.05)


def test_quarterly_chances_follow_the_cumulative_curves_exactly():
    default, prepaid = np.array([0.01, 0.01, 0.06, 0.07, 0.1, 0.1]), np.array([0.2, 0.3, 0.3, 0.3, 0.35, 0.5])
    pd, prepay = period_chances(default, prepaid, np.array([[0.25, 0.5]]))
    assert [*pd[0], *prepay[0]] == pytest.approx([0.06, 0.04 / 0.64, 0.3, 0.2 / 0.64], rel=1e-12)
