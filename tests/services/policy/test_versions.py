import re

from services.policy.file import write_policy
from tests.support import edited


def test_versions_are_checked_numbered_compared_and_not_undone_by_accident(cli, policy, tmp_path):
    def publish(name, **changes):
        bank = policy.changed(is_sample=False, products=policy.products[:1])
        write_policy(edited(bank, changes), tmp_path / "draft")
        return cli.json("policy publish", tmp_path / "draft", "--publisher", "Us", "--out", tmp_path / name)

    first, second = publish("one"), publish("two", **{"portfolio.limit": 0.01})
    assert (first["version"], first["changes"], second["version"], len(second["changes"])) == (1, [], 2, 1)
    for words in ("Sample Bank", "Sampletown", "Sample base rate", "synthetic figures", "no end date"):
        assert words in " ".join(first["warnings"])
    for words in ("over the portfolio limit", "passes at no grade"):
        assert [words in " ".join(told["warnings"]) for told in (first, second)] == [False, True]
    assert re.search(r"risk is already \d+\.\d\d%", " ".join(second["warnings"]))
    cli.json("policy install", tmp_path / "two")
    assert cli.run("policy install", tmp_path / "one") != 0
    assert "older than version 2" in cli.err
    assert cli.json("policy install --step-back", tmp_path / "one")["version"] == 1
