"""No option is accepted and then ignored. The options are found in the parser, so a new one is covered too."""

import argparse
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from services.policy.file import write_policy
from services.policy.parts import Kind
from tests.support import edited
from ui.cli.options import Options
from ui.cli.parser import build_parser

# Commands that are quick enough to run once for each option.
QUICK = {
    "schedule": "--amount 20001 --rate 8 --term 48 --start 2027-01-15 --day-count actual/365",
    "apr": "short.csv --rule us",
    "quote": "--amount 50002 --term 12 --grade Ba1 --rate 9 --start 2027-01-15 --day-count actual/365",
    "quotes": "",
    "price": "tape.csv --out priced.csv",
    "policy show": "",
    "policy check": "other.json",
    "policy trust": "A" * 32,
    "fit migration": "matrix.csv",
}
TRIALS = ("3", "2027-03-09", "x=1", "2027-03-09=3", "3=3", "3:3")
# Sound terms for each part, since a refusal would count as a changed result.
PARTS = {
    Kind.SECURITY: "Cash deposit=20000",
    Kind.GUARANTEE: "75=Aaa",
    Kind.CHARGE: "Insurance=22.50,each,third-party",
    Kind.RATE_CHANGE: "7=+1.5",
    Kind.DRAW: "2027-03-09=5000",
    Kind.PAY_IN: "10,11,12",
    Kind.HOLIDAY: "2-3",
    Kind.STEP_UP: "3",
    Kind.PREPAYMENT_FEE: "3,2,1",
    Kind.COMPOUNDING: "annual",
    Kind.FLAT: None,
    Kind.WORKING_DAYS: "US",
    Kind.CONDITION: "Signed accounts",
    Kind.EXTRA: "6=5000",
    Kind.SETTLE: "2027-09-30",
    Kind.RIVAL: "6.1=2%",
}
LOANS = {
    "schedule": "schedule --amount 50000 --term 36 --rate 9 --start 2027-01-15 --day-count actual/365",
    "quote": "quote --amount 50000 --term 36 --rate 9 --start 2027-01-15 --day-count actual/365 --grade Ba1",
}


def commands(parser, path=()):
    groups = [action for action in parser._actions if isinstance(action, argparse._SubParsersAction)]
    if parser.get_default("run"):
        yield " ".join(path), parser
    for group in groups:
        for name, child in group.choices.items():
            yield from commands(child, (*path, name))


PARSER = build_parser()
COMMANDS = dict(commands(PARSER))


def options_of(parser):
    return [action for action in parser._actions if action.option_strings and action.dest not in ("help", "version")]


def values_for(action):
    """Every choice; or else one value that the option can read."""
    if action.nargs == 0:
        return [[]]
    if action.dest == "policy":
        return [["other.json"]]
    if action.type is None and not action.choices and action.nargs is None:
        return [["some text"]]
    if action.type is Path:
        return [["written.pdf" if action.dest == "pdf" else "written.xlsx"]]
    for texts in (list(map(str, action.choices or ())), str(action.metavar).split("|"), *([text] for text in TRIALS)):
        try:
            if texts and (action.choices or len(texts) > 1 or texts[0] in TRIALS):
                for text in texts:
                    (action.type or str)(text)
                return [[text] * (action.nargs if isinstance(action.nargs, int) else 1) for text in texts]
        except (argparse.ArgumentTypeError, ValueError):
            continue
    return [[TRIALS[0]]]


@pytest.fixture
def folder(tmp_path, monkeypatch, policy):
    monkeypatch.chdir(tmp_path)
    Path("flows.csv").write_text(
        "date,advance,payment\n2027-01-15,2000,\n2028-01-15,,900\n2029-01-15,,900\n2030-01-15,,900\n"
    )
    Path("short.csv").write_text("date,advance,payment\n2027-01-15,2000,\n2027-02-15,,1100\n2027-03-15,,1100\n")
    Path("tape.csv").write_text("amount,term,grade,rate\n20002,12,Ba1,8\n")
    Path("matrix.csv").write_text("from,A,B,D\nA,90,9,1\nB,5,90,5\n")
    write_policy(edited(policy, {"name": "Other", "rules.decimals": 3}), Path("other.json"))
    return tmp_path


@pytest.mark.parametrize("name", COMMANDS)
def test_an_option_that_a_command_does_not_read_is_pointed_out(name):
    parser = COMMANDS[name]
    defaults = {action.dest: action.default for action in parser._actions} | {"json": False, "policy": None}
    for action in options_of(parser):
        options = Options(PARSER, argparse.Namespace(**defaults | {action.dest: "given", "parser": parser}))
        assert [line.split()[1] for line in options.warnings()] == [action.option_strings[0]]
        assert getattr(options, action.dest) == "given"
        assert options.warnings() == []


@pytest.mark.parametrize("name", QUICK)
def test_every_option_changes_the_result_or_is_pointed_out(cli, folder, home, name):
    cli.json(f"quote {QUICK['quote']} --save")
    kept = shutil.copytree(home, folder / "kept")
    inputs = set(folder.iterdir())

    def outcome(*more):
        cli.run(f"{name} {QUICK[name]}", *more)
        shutil.rmtree(home)
        shutil.copytree(kept, home)
        written = {path: path.read_bytes() for path in set(folder.iterdir()) - inputs}
        for path in written:
            path.unlink()
        return cli.status, cli.out, cli.err, written

    usual = outcome()
    assert usual[0] == 0
    assert "no effect" not in usual[2]
    ignored = [
        action.option_strings[0]
        for action in options_of(COMMANDS[name])
        if all(outcome(action.option_strings[0], *value) == usual for value in values_for(action))
    ]
    assert ignored == []


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("quotes --policy other.json", "--policy"),
        ("--policy other.json quotes", "--policy"),
        ("apr flows.csv --rule us --grade-map Agency", "--grade-map"),
        ("fit migration matrix.csv --product Mortgage", "--product"),
        ("fit migration matrix.csv --product Mortgage --out draft.json", "--product"),
    ],
)
def test_an_option_that_cannot_apply_only_warns(cli, folder, line, flag):
    cli.json(line)
    assert f"Warning: {flag} had no effect" in cli.err


def part_option(kind):
    return [f"--{kind.replace('_', '-')}", *filter(None, [PARTS[kind]])]


@pytest.mark.parametrize("name", LOANS)
def test_every_part_is_taken_and_changes_the_figures(cli, name):
    plain, known = cli.json(LOANS[name]), [action.dest for action in options_of(COMMANDS[name])]
    kinds = [kind for kind in Kind if name == "quote" or kind in known]
    idle = []
    for kind in kinds:
        is_same = cli.json(LOANS[name], *part_option(kind)) == plain
        assert is_same == ("had no effect" in cli.err), kind
        idle += [kind] * is_same
    assert idle == [Kind.CONDITION if name == "quote" else Kind.PREPAYMENT_FEE]


@pytest.mark.parametrize("name", LOANS)
@pytest.mark.parametrize(
    ("kind", "option"),
    [(Kind.HOLIDAY, "--between=interest"), (Kind.PAY_IN, "--between=interest"), (Kind.EXTRA, "--extra-keeps=term")],
)
def test_an_option_of_a_part_acts_with_it_and_warns_without(cli, name, kind, option):
    assert cli.json(LOANS[name], *part_option(kind), option) != cli.json(LOANS[name], *part_option(kind))
    cli.json(LOANS[name], option)
    assert f"{option.split('=')[0]} had no effect" in cli.err


def test_standard_charges_apply_until_they_are_left_out_or_waived(cli):
    line = 'quote --product "Commercial mortgage" --amount 500000 --term 120 --grade Baa2 --rate 7 --fee 0'
    assert (
        cli.json(line, "--no-usual-parts")["apr"]
        == cli.json(line, "--charge=Valuation=0")["apr"]
        < cli.json(line)["apr"]
    )
    cli.json(LOANS["quote"], "--no-usual-parts")
    assert "--no-usual-parts had no effect" in cli.err


def test_apr_says_its_unit_period(cli, folder):
    assert cli.json("apr flows.csv --rule us") == {"apr": pytest.approx(16.6487, abs=5e-5), "unit_period": "1 year"}
    for word, unit in (("four-weekly", "4 weeks"), ("bimonthly", "2 months"), ("two_monthly", "2 months")):
        assert cli.run("apr flows.csv --rule us --frequency", word) == 0
        assert f"The unit period is {unit}." in cli.out


def test_check_compares_with_the_policy_named_and_show_knows_a_signed_file(cli, folder):
    assert cli.json("policy check other.json")["changes"]
    checked = cli.json("policy check other.json --policy other.json")
    assert (checked["changes"], checked["warnings"]) == ([], [])
    cli.json("policy publish other.json --publisher Treasury --out signed.json")
    assert cli.json("policy show --policy signed.json")["publisher"] == "Treasury"
    cli.json("policy trust", "A" * 32)
    assert "does not trust" in cli.json("policy check signed.json")["warnings"][0]


@pytest.mark.parametrize("how", ["--features grade", "--by grade"])
def test_take_up_with_a_grade_map_is_that_of_the_grades_mapped_to(cli, folder, how):
    random = np.random.default_rng(1)
    risk, rate = random.integers(0, 3, 240), random.uniform(5, 15, 240).round(2)
    offers = pd.DataFrame({"rate": rate, "accepted": 1 * (random.logistic(size=240) < 4 + risk - rate / 2)})
    offers.assign(grade=risk + 1).to_csv("theirs.csv", index=False)
    offers.assign(grade=np.array(["A1", "Baa2", "B1"])[risk]).to_csv("ours.csv", index=False)
    Path("map.csv").write_text("from,to\n1,A1\n2,Baa2\n3,B1\n")
    assert cli.json(f"fit takeup ours.csv {how}") == cli.json(f"fit takeup theirs.csv {how} --grade-map map.csv")
    assert "no effect" not in cli.err
    Path("map.csv").write_text("from,to\n1,A1\n2,Baa2\n")
    assert 'Unknown grade "3"' in cli.refusal(f"fit takeup theirs.csv {how} --grade-map map.csv")


def test_curves_are_grouped_by_the_grades_mapped_to(cli, folder):
    rows = (f"{1 + n % 12},{'default' if n % 5 == 0 else 'other'},{'xy'[n % 2]}\n" for n in range(200))
    Path("lives.csv").write_text("months,outcome,band\n" + "".join(rows))
    Path("map.csv").write_text("from,to\nx,A1\ny,B1\n")
    assert set(cli.json("fit curves lives.csv --by band --grade-map map.csv")["groups"]) == {"A1", "B1"}


def test_a_plan_takes_a_grade_map_and_advises_a_floor_only_where_none_is_set(cli, folder, policy):
    Path("assets.csv").write_text("id,rating,years,rate,recovery,risk_weight\nloans,x,3,9,40,100\ncash,,1,2,,0\n")
    Path("map.csv").write_text(f"from,to\nx,{policy.migration.ratings[1]}\n")
    line = "allocate assets.csv --investable 500 --other-assets 700 --liabilities 1130 --grade-map map.csv"
    assert "A floor on that ratio would prevent it" in " ".join(cli.json(line)["warnings"])
    floored = cli.json(line, "--worst-path-ratio=0")
    assert floored["worst_path_ratio"] == 0
    assert "floor" not in " ".join(floored["warnings"])
    assert "allows that" in " ".join(cli.json(line, "--worst-path-ratio=-5")["warnings"])


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_has_help(name):
    actions = [action for action in COMMANDS[name]._actions if not isinstance(action, argparse._SubParsersAction)]
    assert [action.dest for action in actions if not action.help] == []
    assert COMMANDS[name].format_help()
