import json
import shutil

import pytest

from services.policy.signing import key_path, publish
from tests.support import FIXTURES, TODAY, edited


@pytest.fixture
def issue(policy, tmp_path):
    def published(name, **changes):
        return publish(
            edited(policy, {"name": name, "is_sample": False, **changes}), "Pricing team", tmp_path / name, TODAY
        )

    return published


def test_installing_shows_what_changed_and_can_be_undone(cli, issue, tmp_path):
    issue("first"), issue("second", **{"returns.hurdle": 15})
    cli.json("policy install", tmp_path / "first")
    told = cli.json("policy install", tmp_path / "second")
    assert told["publisher"] == "Pricing team"
    assert {"setting": "Hurdle and tax > Hurdle", "before": "12", "after": "15"} in told["changes"]
    assert cli.json("quote --amount 9000 --term 60 --grade A1")["hurdle"] == 15
    cli.json("policy restore")
    assert cli.json("policy show")["name"] == "first"


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text.replace('"hurdle": 12.0', '"hurdle": 2.0'), "altered"),
        (lambda text: text.replace("Pricing team", "The board"), "altered"),
        (lambda text: text[:5000], "cut short"),
        (lambda text: text.replace('"version": 2', '"version": 3'), "newer format"),
        (
            lambda text: json.dumps({key: value for key, value in json.loads(text).items() if key != "signature"}),
            "not signed",
        ),
        (lambda text: json.dumps(json.loads(text) | {"signature": 5}), "altered"),
    ],
)
def test_a_spoiled_file_is_refused_and_the_policy_stays(cli, issue, tmp_path, spoil, cause):
    issue("first"), issue("second")
    cli.json("policy install", tmp_path / "first")
    (tmp_path / "second").write_text(spoil((tmp_path / "second").read_text()))
    assert cause in cli.refusal("policy install", tmp_path / "second")
    assert cli.json("policy show")["name"] == "first"


def test_a_new_signer_needs_the_administrators_step(cli, issue, tmp_path, home):
    issue("first")
    cli.json("policy install", tmp_path / "first")
    key_path().unlink()
    signer = issue("second").signer
    assert "does not trust" in cli.refusal("policy install", tmp_path / "second")
    shutil.copy(tmp_path / "second", home / "policy.json")
    assert "not installed by RateDesk" in cli.refusal("quote --amount 9000 --term 60 --grade A1")
    cli.json("policy trust", signer)
    cli.json("policy install", tmp_path / "second")
    assert "does not trust" in cli.refusal("policy install", tmp_path / "first")


def test_line_ends_do_not_break_a_signature(cli, issue, tmp_path):
    (tmp_path / "crlf").write_bytes(issue("first").content.replace(b"\n", b"\r\n"))
    assert cli.json("policy check", tmp_path / "crlf")["name"] == "first"


def test_a_policy_published_in_version_1_installs_and_quotes(cli):
    cli.json("policy install", FIXTURES / "published_v1.json")
    assert cli.json("quote --amount 50000 --term 60 --factor net_margin=4 --feature channel=Online")["take_up"] > 0
