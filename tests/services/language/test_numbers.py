from decimal import Decimal

import pytest

from domain.errors import InputError
from services.language.numbers import PLAIN, NumberStyle

GERMAN = NumberStyle(",", ".")


@pytest.mark.parametrize(
    ("style", "text", "value"),
    [
        (PLAIN, "250k", "250000"),
        (PLAIN, "$1,250.50", "1250.5"),
        (PLAIN, "1.250,50", "1250.5"),
        (PLAIN, "1.2m", "1200000"),
        (PLAIN, "12,34,567", "1234567"),
        (PLAIN, "(1'000)", "-1000"),
        (GERMAN, "1.250", "1250"),
        (GERMAN, "1 250,5 €", "1250.5"),
    ],
)
def test_money_as_people_type_it(style, text, value):
    assert style.read_money(text) == Decimal(value)


@pytest.mark.parametrize("text", ["1,25", "nan", "inf", "1.2.3", "--5", "5%", ".", "12 34"])
def test_doubtful_money_is_refused(text):
    with pytest.raises(InputError):
        PLAIN.read_money(text)


def test_terms_rates_and_display():
    assert [PLAIN.read_months(text) for text in ("5y", "2.5 years", "1y 6m", "36 months")] == [60, 30, 18, 36]
    assert GERMAN.read_percent("7,5%") == GERMAN.read_percent("7.5") == Decimal("7.5")
    assert (GERMAN.number(1234.5), PLAIN.number(-0.001), PLAIN.rate(Decimal("7.125"))) == ("1.234,50", "0.00", "7.125%")


def test_a_rate_is_never_read_as_thousands():
    assert NumberStyle(",", ".").read_percent("7.125") == PLAIN.read_percent("7,125") == Decimal("7.125")
