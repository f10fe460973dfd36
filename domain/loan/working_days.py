"""Moving a due date off a weekend or public holiday."""

from datetime import date, timedelta
from functools import cache
from typing import Any

from domain.errors import InputError


@cache
def _calendar(place: str) -> Any:
    import holidays  # noqa: PLC0415  # slow to import, and few loans need it

    country, _, region = place.partition("-")
    try:
        if not (country.isalpha() and country.isupper()):
            raise NotImplementedError
        return holidays.country_holidays(country, subdiv=region or None)
    except NotImplementedError:
        raise InputError(
            f'No working days are known for "{place}". Give a code such as US, or DE-BY for a region.',
            "working_days",
        ) from None


def modified_following(day: date, place: str) -> date:
    """The next working day, or the one before if that would leave the month. `place` is an ISO 3166 code."""
    calendar, moved, step = _calendar(place), day, timedelta(days=1)
    while not calendar.is_working_day(moved):
        moved += step
        if moved.month != day.month:
            moved, step = day, -step
    return moved
