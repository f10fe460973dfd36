from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from domain.rating.card import Block, Coding, Pair, Side, Term, score
from domain.rating.fitting import Method, fit_cards, validate
from domain.rating.power import auc

DEBT = Term("debt", Coding(0, 100, (50,), evidence=(1, -1), codes=((999, 0.25),)), 1)
JOB = Term("job", Coding(categories=("Clerk", "Own", "Sales"), evidence=(0.5, -0.5, 0)), 1)
TABLE = ((0.1, -0.2), (-0.3, 0.4), (0.5, 0.6), (0.7, 0.8))  # debt under 20, from 20, missing, 999


def card(table=TABLE):
    pair = Pair(Side("debt", (20,)), Side("job", groups=(0, 1, 0)), tuple((*row, 0.0) for row in table))
    return Block(False, (DEBT, JOB), -1, -0.5, 2, pairs=(pair,))


def answers(debts, jobs):
    return {"debt": np.array(debts, dtype=float), "job": np.array(jobs, dtype=object)}


@pytest.mark.parametrize(
    ("debt", "job", "own", "together"),
    [
        (19.9, "Clerk", -1.5, 0.1),
        (20, "sales", -1, -0.3),
        (70, "Own", 1.5, 0.4),
        (np.nan, "Own", 0.5, 0.6),
        (999, "Clerk", -0.75, 0.7),
        (70, "", 1, 0),
        (70, "Never seen", 1, 0),
    ],
)
def test_a_pair_scores_as_worked_by_hand(debt, job, own, together):
    scores = score((card(),), answers([debt], [job]))
    assert scores.score[0] == pytest.approx(100 / (1 + np.exp(-(-1 + own + together + 0.5) / 2)))
    assert scores.base + scores.points.sum() == pytest.approx(scores.score[0], abs=1e-12)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.integers(-30, 30), min_size=8, max_size=8), st.sampled_from(JOB.coding.categories))
def test_shortfalls_and_monotony_agree_with_trying_every_answer(tenths, job):
    block, debts = card(np.reshape(tenths, (4, 2)) / 10), np.arange(101)
    lines = {its: block.effects(answers(debts, [its] * 101))[0].sum(axis=1) for its in (*JOB.coding.categories, "")}
    shortfall = block.effects(answers(debts, [job] * 101))[1]
    assert shortfall[:, 0] == pytest.approx(lines[job] - lines[job].min())
    assert shortfall[:, 1] == pytest.approx(lines[job] - np.min([lines[its] for its in JOB.coding.categories], axis=0))
    steps = np.diff(list(lines.values())).round(6)
    assert block.is_monotone(DEBT) == (steps.min() >= 0 or steps.max() <= 0)


@pytest.mark.parametrize(
    "change",
    [
        {"effects": ((0.0,),)},
        {"rows": Side("other", (20,))},
        {"columns": Side("debt", (20,))},
        {"columns": Side("job", groups=(0, 1))},
    ],
)
def test_a_table_that_does_not_fit_its_factors_is_refused(change):
    with pytest.raises(ValueError, match="a pair needs"):
        replace(card(), pairs=(replace(card().pairs[0], **change),))


def crossed(rows, seed):
    draw = np.random.default_rng(seed)
    values = {name: draw.normal(size=rows) for name in "abcde"}
    truth = -2 + values["a"] + 2 * ((values["b"] > 0) != (values["c"] > 0))
    return values, (draw.random(rows) < 1 / (1 + np.exp(-truth))) * 1.0, truth


@pytest.mark.parametrize("linear", [False, True])
def test_two_factors_that_tell_only_together_are_found(linear):
    values, outcome, _ = crossed(3000, 0)
    plain, paired = fit_cards(values, outcome, Method(pairs=1, linear=linear))[0]
    assert [{pair.rows.factor, pair.columns.factor} for pair in paired[0].pairs] == [{"b", "c"}]
    values, outcome, truth = crossed(5000, 1)
    assert auc(score(paired, values).score, outcome) > auc(truth, outcome) - 0.02
    assert auc(score(plain, values).score, outcome) < auc(truth, outcome) - 0.07


def test_pairs_found_in_noise_have_no_power_held_out():
    draw = np.random.default_rng(0)
    values, outcome = {str(n): draw.normal(size=2000) for n in range(40)}, (draw.random(2000) < 0.3) * 1.0
    paired = fit_cards(values, outcome, Method(pairs=5))[0][1]
    assert paired[0].pairs
    assert 2 * auc(score(paired, values).score, outcome) - 1 > 0.25
    folds = validate(values, outcome, Method(pairs=5), 3)[1]
    assert abs(np.mean([fold.accuracy for fold in folds])) < 0.1
