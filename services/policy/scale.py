"""The master scale, other scales mapped on to it, and rating migration."""

from collections.abc import Sequence
from itertools import pairwise
from math import sqrt
from typing import Self

import numpy as np
from pydantic import model_validator

from domain.arrays import Array
from services.policy.base import BelowAll, GradeName, Name, Part, Share, require, require_unique, setting


class Grade(Part):
    """A step of the master scale, with its band of PDs. Its figures are in percent."""

    name: Name = setting("Grade")
    pd: BelowAll = setting("Chance of default in a year", gt=0)
    upper_pd: Share = setting(
        "Top of its band", meaning="The band starts at the top of the grade before. Empty: halfway to the next grade."
    )
    capital: Share | None = setting("Economic capital", None, "As a share of exposure. The Book page writes it.")


def band_tops(pds: Sequence[float]) -> list[float]:
    """Each band ends halfway, on a log scale, to the next grade's PD. In percent."""
    tops = []
    for low, high in pairwise(pds):
        middle = sqrt(max(low * high, 0))
        tops.append(short if low <= (short := float(f"{middle:.3g}")) < high else middle)
    return [*tops, 100.0][: len(pds)]


class MappedGrade(Part):
    """Another scale's grade (`name`), and the master scale's `grade` that it counts as."""

    name: Name = setting("Their grade")
    grade: GradeName = setting("Our grade")


class GradeMap(Part):
    """How another scale, such as an agency's, is read on the master scale. Several grades may map to one."""

    name: Name = setting("Name")
    grades: tuple[MappedGrade, ...] = setting("Grades", min_length=1)

    @model_validator(mode="after")
    def _each_grade_once(self) -> Self:
        require_unique((grade.name for grade in self.grades), "grades")
        return self


class Migration(Part):
    """One-year moves in percent: a row for each rating, a column for each rating and then for default."""

    ratings: tuple[Name, ...] = setting("Ratings", min_length=1, max_length=40)
    rows: tuple[tuple[Share, ...], ...] = setting("Rows")

    @model_validator(mode="after")
    def _is_a_matrix(self) -> Self:
        require_unique(self.ratings, "ratings")
        size = len(self.ratings)
        require([len(row) for row in self.rows] == [size + 1] * size, f"needs {size} rows of {size + 1} figures")
        for rating, row in zip(self.ratings, self.rows, strict=True):
            require(abs(sum(row) - 100) < 1e-3, f"row {rating} sums to {sum(row):g}, not 100")
        require(any(0 < row[-1] < 100 for row in self.rows), "no rating has a chance of default")
        return self

    @property
    def matrix(self) -> Array:
        rows = np.array(self.rows)
        return rows / rows.sum(axis=1, keepdims=True)
