"""Many one-dimensional roots at once.

scipy.optimize has the like, but importing it takes longer than the rest of the program's start.
"""

from collections.abc import Callable

import numpy as np

from domain.arrays import Array, ratio

TOLERANCE = 1e-13
_MOST_STEPS = 200  # bisection alone needs under 60
_LEAST_STEP = 1e-10
_WORTH_NARROWING = 100  # elements


def rising_root(
    function: Callable[[Array], Array],
    guess: Array,
    low: Array | float,
    high: Array | float,
    known: tuple[Array, Array] | None = None,
    narrowed: Callable[[Array], Callable[[Array], Array]] | None = None,
) -> Array:
    """Where each element of `function` crosses zero upward, by secant steps guarded with bisection.

    The answer is -inf where the function is already positive at `low`, and +inf where it is still
    negative at `high`: an end of the range is never passed off as a root. `known`, a point and its value, saves a step.
    `narrowed` gives the function for only these elements, so that a few slow ones do not keep the rest at work.
    """
    lowest, highest = np.broadcast_to(low, guess.shape), np.broadcast_to(high, guess.shape)
    below, above = np.full(guess.shape, -np.inf), np.full(guess.shape, np.inf)
    point = np.clip(guess, lowest, highest)
    root = np.full(guess.shape, np.nan)
    last_point, last_value = known or (point, np.zeros(guess.shape))
    last_step = step_before = np.full(guess.shape, np.inf)
    working: Array | slice = slice(None)
    for count in range(_MOST_STEPS):
        if narrowed and point[working].size > max(_WORTH_NARROWING, 4 * np.isnan(root).sum()):
            working = np.flatnonzero(np.isnan(root))
            function = narrowed(working)
        value = np.zeros(guess.shape)
        value[working] = function(point[working])
        below = np.where(value < 0, np.maximum(point, below), below)
        above = np.where(value > 0, np.minimum(point, above), above)
        if count == 0 and known is None:
            proposal = point - np.sign(value) * np.minimum(0.02, (highest - lowest) / 4)
        else:
            proposal = point - value * ratio(point - last_point, value - last_value)
        step = np.abs(proposal - point)
        # A secant step is wrong by about the product of the last two steps.
        settled = (step < 1e-9) & (last_step < 1e-3) & (step * np.minimum(last_step, 1) < TOLERANCE / 10)
        found = np.where(settled, proposal, np.where(above - below < TOLERANCE, point, np.nan))
        found = np.where(
            value == 0, point, np.where(above <= lowest, -np.inf, np.where(below >= highest, np.inf, found))
        )
        root = np.where(np.isnan(root), found, root)
        if not np.isnan(root).any():
            break
        # A long step that lands on the root is confirmed by a short one, and not by halving all that lies between.
        proposal = np.where(step < _LEAST_STEP, point - np.sign(value) * _LEAST_STEP, proposal)
        # Brent's guard: a secant step must stay in the bracket and be half the step before last.
        trusted = (proposal > below) & (proposal < above) & (np.maximum(step, _LEAST_STEP) < step_before / 2)
        halfway = (np.maximum(below, lowest) + np.minimum(above, highest)) / 2
        fallback = np.where(np.isinf(below), lowest, np.where(np.isinf(above), highest, halfway))
        next_point = np.clip(np.where(trusted, proposal, fallback), lowest, highest)
        next_point = np.where(np.isnan(root), next_point, point)
        step_before, last_step = last_step, np.abs(next_point - point)
        last_point, last_value, point = point, value, next_point
    return root


def lowest_root(function: Callable[[Array], Array], grid: Array, values: Array) -> Array:
    """Each function's first root along `grid`, given its `values` there (functions x grid); else NaN."""
    signs = np.sign(values)
    crossing = (signs[:, :-1] * signs[:, 1:] <= 0) & (signs != 0).any(axis=1, keepdims=True)
    cell = crossing.argmax(axis=1)
    rows = np.arange(len(values))
    left, right = values[rows, cell], values[rows, cell + 1]
    low, high = grid[cell], grid[cell + 1]
    direction = np.sign(right - left) * crossing.any(axis=1)
    guess = low + (high - low) * ratio(left, left - right, 0.0)
    root = np.clip(rising_root(lambda point: direction * function(point), guess, low, high), low, high)
    return np.where(crossing.any(axis=1), root, np.nan)
