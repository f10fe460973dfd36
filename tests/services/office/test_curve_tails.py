"""A grade whose loans are all young takes its later months from the other grades."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.progress import SILENT
from domain.rating.incidence import aalen_johansen, with_shared_tails
from services.office.models.curves import LIVES, curve_findings
from services.reports.findings import Work
from services.tables.reader import frame_table

# Monthly chances over three years: defaults peak in the second, and prepayment keeps rising.
DEFAULT, PREPAY = np.repeat([0.004, 0.012, 0.006], 12), np.repeat([0.005, 0.015, 0.03], 12)


def true_curves(default_level, prepay_level):
    chances = np.array([default_level * DEFAULT, prepay_level * PREPAY])
    return np.cumsum(chances * np.cumprod([1, *(1 - chances.sum(axis=0))])[:-1], axis=1)


def lives(group, levels, watched, count=4000):
    """Outcomes in their true shares, to the nearest loan."""
    ended = np.diff(np.round(count * true_curves(*levels)[:, :watched]), prepend=0).astype(int)
    rows = [
        (month + 1, outcome, group)
        for outcome, line in zip(("default", "prepaid"), ended, strict=True)
        for month in np.repeat(np.arange(watched), line)
    ]
    return rows + [(watched, "running", group)] * (count - len(rows))


def adopted(policy, rows):
    table = frame_table(pd.DataFrame(rows, columns=["months", "outcome", "group"]), LIVES)
    return curve_findings(table, Work(policy)).adoptions["Adopt"](policy, "Personal loan", SILENT)


def test_a_young_grade_gets_the_later_months_of_the_others_at_its_own_level(policy):
    rows = lives("Ba2", (1, 1), 36) + lives("B3", (3, 0.5), 10)
    curves = {curve.grade: curve for curve in adopted(policy, rows).product("Personal loan").curves}
    young, old = (np.array([curves[grade].default, curves[grade].prepaid]) / 100 for grade in ("B3", "Ba2"))
    # Its own ten months, carried on, would give 34% defaulted and 7% prepaid, where the truth is 51% and 16%.
    assert young == pytest.approx(true_curves(3, 0.5), abs=0.005)
    assert old == pytest.approx(true_curves(1, 1), abs=0.5 / 4000 + 1e-9)


def test_products_do_not_borrow_from_each_other(policy):
    young, old = (product.name for product in policy.products[:2])
    fitted = adopted(policy, lives(young, (3, 0.5), 10, 200) + lives(old, (1, 1), 36, 200))
    assert [len(fitted.product(name).curves[0].default) for name in (young, old)] == [10, 36]


@given(
    st.lists(st.lists(st.tuples(st.integers(1, 8), st.integers(0, 2)), min_size=3, max_size=20), min_size=1, max_size=4)
)
def test_shared_tails_are_curves_and_leave_well_observed_months_alone(groups):
    own = [aalen_johansen(months, end == 1, end == 2) for months, end in (np.array(group).T for group in groups)]
    reach = sorted(month for group in groups for month, _ in group)[-3]
    for before, after in zip(own, with_shared_tails(own, 3), strict=True):
        lines, kept = np.array([after.default, after.prepaid]), np.count_nonzero(before.at_risk >= 3)
        assert lines.shape == (2, reach)
        assert np.all(np.diff(lines, prepend=0) >= 0)
        assert lines[:, -1].sum() <= 1 + 1e-12
        assert lines[:, :kept] == pytest.approx(np.array([before.default, before.prepaid])[:, :kept], abs=1e-12)
