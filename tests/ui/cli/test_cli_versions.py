from datetime import date

import pytest

from services.policy.file import write_policy
from services.policy.installed import install
from services.policy.versions import publish_next
from tests.support import edited


@pytest.fixture
def small(policy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_policy(small := policy.changed(products=policy.products[4:5]), tmp_path / "draft.json")
    return small


def test_dearer_funding_shows_as_a_rise_on_the_last_version(small, cli, tmp_path):
    def raised(points):
        curve = {f"funding.curve.{place}.rate": at.rate + points for place, at in enumerate(small.funding.curve)}
        return edited(small, curve | {"funding.index_rate": small.funding.index_rate + points})

    publish_next(raised(-1), "Us", tmp_path / "one.json", date.today())  # against the sample, it would be a fall
    write_policy(raised(-0.5), tmp_path / "draft.json")
    rates = cli.json("policy check draft.json")["rates"]
    priced = [rate for rate in rates if rate["change"] is not None]
    assert len({rate["grade"] for rate in priced}) > 1
    for rate in priced:
        assert rate["change"] == pytest.approx(rate["after"] - rate["before"]) == pytest.approx(0.5, abs=0.15)


def test_take_up_used_outside_its_rates_is_warned_of(policy, cli, tmp_path):
    for highest, is_warned in ((60, False), (0.2, True)):
        limits = {"products.0.takeup_model.lowest_rate": 0.1, "products.0.takeup_model.highest_rate": highest}
        draft = edited(policy.changed(products=policy.products[:1]), limits | {"products.0.limits.cut_off": "Baa2"})
        write_policy(draft, path := tmp_path / "draft.json")
        warnings = cli.json("policy check", path, "--policy", path)["warnings"]
        assert any("priced outside them at Aaa" in warning for warning in warnings) == is_warned


def test_a_passphrase_is_set_needed_and_removed(small, cli, monkeypatch):
    publish = "policy publish draft.json --publisher Us --out one.json"
    signer = cli.json(publish)["signer"]
    monkeypatch.setenv("RATEDESK_NEW_PASSPHRASE", "sésame")
    assert cli.json("policy passphrase")["has_passphrase"]
    assert "set RATEDESK_PASSPHRASE" in cli.refusal(publish)
    for wrong in ("", "sesame"):
        monkeypatch.setenv("RATEDESK_PASSPHRASE", wrong)
        assert "not the signing key's passphrase" in cli.refusal("policy passphrase")
    monkeypatch.setenv("RATEDESK_PASSPHRASE", "sésame")
    monkeypatch.setenv("RATEDESK_NEW_PASSPHRASE", "")
    assert not cli.json("policy passphrase")["has_passphrase"]
    monkeypatch.delenv("RATEDESK_PASSPHRASE")
    assert cli.json(publish)["signer"] == signer


def test_the_folder_tells_of_the_newest_version_or_of_being_gone(small, cli, tmp_path):
    assert cli.json("policy folder") == {"folder": None, "newer_version": None}
    first, *_ = (publish_next(small, "Us", tmp_path / f"{name}.rdpolicy", date.today()) for name in "acb")
    assert "by hand" in cli.refusal("policy folder", tmp_path)
    install(first)
    (tmp_path / "half copied.rdpolicy").write_bytes(first.content[:500])
    assert cli.json("policy folder") == {"folder": str(tmp_path), "newer_version": 3}
    assert "cannot be reached" in cli.refusal("policy folder gone")
