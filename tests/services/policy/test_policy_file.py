import json

import pytest

from domain.errors import InputError
from services.policy.file import read_policy, write_policy
from services.policy.signing import read_published
from tests.support import FIXTURES, edited, quote_for


def test_a_policy_survives_its_file(policy, tmp_path):
    write_policy(policy, tmp_path / "p.json")
    assert read_policy(tmp_path / "p.json").model_dump() == policy.model_dump()
    assert edited(policy, {"returns.hurdle": 13}).fingerprint != policy.fingerprint


def test_a_version_1_file_still_gives_the_same_floor():
    assert quote_for(
        read_policy(FIXTURES / "policy_v1.json"), amount=250_000, grade="Ba1"
    ).rates.floor == pytest.approx(6.428163)


@pytest.mark.parametrize(
    ("product", "floor", "recommended"),
    [
        ("SME term loan", 6.065224, "6.90"),
        ("Personal loan", 6.231801, "8.00"),
        ("Vehicle loan", 5.132368, "6.35"),
        ("Mortgage", 6.464801, "6.90"),
        ("Business credit line", 6.246272, "7.25"),
        ("Commercial mortgage", 7.412831, "8.05"),
        ("Building loan", 9.120029, "10.05"),
        ("Farm loan", 6.038194, "7.05"),
    ],
)
def test_a_version_2_file_still_gives_the_same_prices(product, floor, recommended):
    """Version 0.2.0 wrote the file and gave these figures. Neither is ever made again."""
    policy = read_published(FIXTURES / "published_v2.json").policy
    loan = {"amount": 75_000 if product == "Personal loan" else 100_000, "grade": "Ba1", "sector": "Services"}
    rates = quote_for(policy, product=product, **loan, collateral="Home", collateral_value=180_000).rates
    assert (rates.floor, str(rates.recommended)) == (pytest.approx(floor), recommended)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"returns.tax": 100}, "returns.tax: must be less than 100"),
        ({"returns.hurdel": 12}, "is not a setting"),
        ({"products.0.limits.cut_off": "Z"}, "not on the master scale"),
        ({"products.1.name": "mortgage"}, "both named"),
        ({"scale.3.pd": 5}, "outside its band"),
        ({"funding.curve.1.years": 0.1}, "must rise"),
        ({"migration": None}, "migration matrix"),
    ],
)
def test_a_bad_setting_is_named(policy, change, cause):
    with pytest.raises(InputError, match=cause):
        edited(policy, change)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"format": "ratedesk-pol', "damaged"),
        ("[]", "not a RateDesk policy"),
        (json.dumps({"format": "ratedesk-policy", "version": 99, "policy": {}}), "newer format"),
    ],
)
def test_a_bad_file_is_named(tmp_path, content, cause):
    (tmp_path / "p.json").write_text(content)
    with pytest.raises(InputError, match=cause):
        read_policy(tmp_path / "p.json")
