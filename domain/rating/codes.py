"""Numbers that stand for something else, such as 9999 for "no record"."""

import re

import numpy as np

from domain.arrays import Array

_NINES = re.compile(r"-?(9{2,}\d?|8{4,}|7{4,})(\.9+)?")
_MANY_ROWS, _MANY_VALUES, _MOST_NEGATIVE_CODES = 20, 10, 3
_NEIGHBOURS, _SPIKE = 5, 10


def looks_like_code(values: Array) -> Array:
    """99, -999, 9998, 999.9 and the like."""
    found = np.abs(values) >= 99
    found[found] = np.isin(np.round(values[found] % 1, 3), (0, 0.1, 0.01, 0.9, 0.99))
    distinct = np.unique(values[found]).tolist()
    return np.isin(values, [value for value in distinct if _NINES.fullmatch(f"{value:.15g}")])


def special_codes(known: Array) -> Array:
    """Among a factor's values, none of them missing, those that are not on its scale."""
    values, rows = np.unique(known, return_counts=True)
    nines, is_common = looks_like_code(values), rows >= _MANY_ROWS
    rest = values[~nines]
    if len(rest) < 2:
        return values[:0]
    # Nines are codes where they stand clear of the rest, or are far commoner than the values beside them.
    gap = np.maximum(rest[0] - values, values - rest[-1]) / np.ptp(rest)
    is_code = nines & (gap > np.where(rows > 1, 0.2, 1))
    for place in np.flatnonzero(nines & is_common & (np.abs(values) >= 999)):
        near = slice(max(place - _NEIGHBOURS, 0), place + _NEIGHBOURS + 1)
        is_code[place] |= rows[place] > _SPIKE * rows[near][~nines[near]].max(initial=0)
    if np.count_nonzero(~is_code) <= _MANY_VALUES:
        return values[is_code]
    # -1 or -9 in a factor that is otherwise never negative.
    negative = ~is_code & (values < 0)
    if negative.sum() <= _MOST_NEGATIVE_CODES and np.all(is_common[negative] & (values[negative] % 1 == 0)):
        is_code |= negative
    # Any common value, or pair of them, that lies far beyond one end.
    for direction in (1, -1):
        inward = np.flatnonzero(~is_code)[::direction]
        for count in (2, 1):
            ends, inner = inward[:count], values[inward[count:]]
            if is_common[ends].all() and abs(values[ends[-1]] - inner[0]) > np.ptp(inner):
                is_code[ends] = True
    return values[is_code]
