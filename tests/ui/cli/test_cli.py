import json
import os
import subprocess
import sys

import pytest

from tests.support import KNOWN, pdf_pages


@pytest.mark.parametrize("case", json.loads((KNOWN / "schedules.json").read_text()), ids=lambda case: case["id"])
def test_known_schedules(cli, case):
    result = cli.json("schedule", *(f"--{name}={value}" for name, value in case["options"].items()))
    assert result["total_interest"] == case["total_interest"]
    for row in case["rows"]:
        assert row.items() <= result["rows"][row["number"] - 1].items()


def test_a_schedule_solves_for_what_is_left_out(cli):
    assert cli.json("schedule --amount 20000 --term 48 --payment 488.26")["rate"] == 8
    assert len(cli.json("schedule --amount 20000 --rate 8 --payment 488.26")["rows"]) == 48
    assert cli.run("schedule --amount 24000 --rate 1e-10 --term 48") == 0
    assert "500.00" in cli.out


def test_apr(cli, tmp_path):
    (tmp_path / "f.csv").write_text("date,advance,payment\n1978-07-15,1000,\n1979-01-15,,1044\n")
    assert cli.json("apr --rule us", tmp_path / "f.csv") == {"apr": pytest.approx(8.8), "unit_period": "6 months"}
    (tmp_path / "f.csv").write_text("date,advance,payment\n1978-07-15,1000,\nsoon,,1044\n")
    assert "f.csv, row 3, column date" in cli.refusal("apr --rule us", tmp_path / "f.csv")


def test_a_quote_has_its_fixed_keys(cli):
    quote = cli.json("quote --amount 50000 --term 60 --grade baa2")
    keys = "decision reasons rate floor_rate recommended_rate payment apr raroc hurdle clv take_up grade pd"
    assert set(keys.split()) <= set(quote)
    assert (quote["decision"], quote["grade"], quote["pd"]) == ("approve", "Baa2", 0.17)
    assert cli.json("quote --amount 50000 --term 60 --grade BBB") == quote
    assert cli.json("quote --amount 50000 --term 60 --grade Caa3")["rate"] is None


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("quote --amount 0 --term 60 --grade Ba1", "--amount: The amount must be above 0"),
        ("quote --amount -5 --term 60 --grade Ba1", "--amount"),
        ("quote --amount nan --term 60 --grade Ba1", "--amount"),
        ("quote --amount 5000 --term 0 --grade Ba1", "--term"),
        ("quote --amount 5000 --term 60 --grade Q", "Use Aaa, Aa1"),
        ("quote --amount 5000 --term 60 --grade A", "more than one scale"),
        ("quote --amount 50000 --term 60 --grade Ba1 --pdf /no/such/q.pdf", "does not exist"),
        ("quote --amount 5000 --term 60 --grade Ba1 --policy none.json", "Cannot read none.json"),
        ("schedule --amount 5000 --rate 5 --term 7 --frequency quarterly", "multiple of 3"),
        ("schedule --amount 5000 --rate 5 --term 6 --start 2027-02-01 --first-payment 2027-01-01", "--first-payment"),
        ("schedule --amount 5000 --rate 5", "three of"),
    ],
)
def test_bad_input_names_its_cause(cli, line, cause):
    assert cause in cli.refusal(line)


def test_a_pdf_needs_no_display(tmp_path):
    bare = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "QT_QPA_PLATFORM")}
    line = f"-m main quote --amount 20000 --term 48 --rate 8 --grade A1 --json --pdf {tmp_path / 'q.pdf'}"
    done = subprocess.run([sys.executable, *line.split()], env=bare, capture_output=True, check=True)
    assert json.loads(done.stdout)["payment"] == 488.26
    assert "488.26" in pdf_pages(tmp_path / "q.pdf")[0]
