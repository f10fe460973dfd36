"""From nothing to a bank's own draft; renaming; and every fault at once."""

import json
from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from domain.errors import InputError
from domain.rating.card import Coding, Term
from services.desk.quoting.make import make_quote
from services.desk.quoting.request import example_request
from services.desk.views.policy_check import publishing_warnings
from services.language.numbers import PLAIN
from services.policy.demand import Feature
from services.policy.file import document_of, read_policy
from services.policy.rating import Caption, Scorecard
from services.policy.renaming import NameWatch, Renaming
from services.policy.starter import Answers, LoanKind, assumptions, new_policy
from tests.ui.driving import fill, open_tab, press, visible_text
from tests.ui.office.test_policy_editor import editor_of, section

TODAY = date(2027, 1, 4)


def quoted(policy, product, grade):
    return make_quote(example_request(product, grade), policy, TODAY)


def click(lines, words):
    item = lines.findItems(words, Qt.MatchFlag.MatchContains)[0]
    lines.scrollToItem(item)
    QTest.mouseClick(lines.viewport(), Qt.MouseButton.LeftButton, pos=lines.visualItemRect(item).center())


@pytest.mark.parametrize(("currency", "rules"), [("usd", (2, "us")), ("JPY", (0, "eu")), ("KWD", (3, "eu"))])
def test_every_kind_quotes_at_once(currency, rules):
    policy = new_policy(Answers(name="Bank", currency=currency, products=[{"kind": kind} for kind in LoanKind]))
    assert (policy.rules.decimals, policy.rules.apr_rule) == rules
    assert "sample" not in policy.model_dump_json(exclude={"is_sample"}).lower()
    assert all(model.kind.can_be_typed and not model.is_synthetic for model in policy.models)
    for product in policy.products:
        best, worst = (quoted(policy, product, grade) for grade in "AG")
        assert best.decision == "approve"
        assert 3 < best.rates.floor < worst.rates.floor


def test_an_assumption_lapses_when_typed_over_but_not_when_renamed():
    policy = new_policy(Answers(name="Bank", hurdle=10))
    assert "returns.hurdle" not in assumptions(policy)
    changed = policy.changed(products=[dict(policy.products[0]) | {"name": "Other"}])
    changed = changed.with_product(None, risk={"unsecured_lgd": 61})
    assert assumptions(policy).keys() - assumptions(changed).keys() == {"products.0.risk.unsecured_lgd"}


def test_the_command_makes_a_draft_from_a_scale(cli, tmp_path):
    (tmp_path / "scale.csv").write_text("grade,pd\nB,4\nA,1\nC,9\n")
    cli.json("policy", "new", "--name", "Bank", "--scale", tmp_path / "scale.csv", "--out", tmp_path / "draft.json")
    policy = read_policy(tmp_path / "draft.json")
    assert [(grade.name, grade.pd, grade.upper_pd) for grade in policy.scale] == [
        ("A", 1, 2),
        ("B", 4, 6),
        ("C", 9, 100),
    ]
    assert policy.models[0].origin.file == "scale.csv"


def test_pds_that_may_be_fractions_are_not_guessed(cli, tmp_path):
    (tmp_path / "scale.csv").write_text("grade,pd\nA,0.01\nB,0.09\n")
    line = ("policy new --name Bank --scale", tmp_path / "scale.csv", "--out", tmp_path / "draft.json")
    assert "--rates-as" in cli.refusal(*line)
    cli.json(*line, "--rates-as", "fraction")
    assert [grade.pd for grade in read_policy(tmp_path / "draft.json").scale] == [1, 9]


def test_a_file_has_all_its_faults_listed(tmp_path):
    document = document_of(new_policy(Answers(name="Bank", products=[{"kind": "car_loan"}, {"kind": "home_loan"}])))
    content = document["policy"]
    content["returns"]["hurdle"], content["collateral"] = -1, []
    content["products"][0]["limits"]["max_fee"], content["products"][1]["limits"]["cut_off"] = 100, "Z"
    (tmp_path / "draft.json").write_text(json.dumps(document))
    with pytest.raises(InputError) as raised:
        read_policy(tmp_path / "draft.json")
    assert [line.split(":")[0].strip() for line in str(raised.value).splitlines()[1:]] == [
        "returns.hurdle",
        "products.0.limits.max_fee",
        "products.1.limits.cut_off",
        "products.1.usual.collateral",
    ]


def test_the_guided_path_ends_in_a_draft_and_a_checklist(window, user, tmp_path):
    page = window.open_page("Policy")
    press(page, "Set up my bank…")
    dialog, fields = page.setup, page.setup.fields
    press(dialog, "Next")
    assert fields["name"].error.text() == "This is needed."
    fill(fields, name="Harbour Bank", currency="gbp")
    press(dialog, "Next")
    QGuiApplication.clipboard().setText("grade\tpd\nA\t2\nB\t2")
    press(dialog, "Paste")
    press(dialog, "Next")
    assert dialog.fault.text() == "A and B have the same PD."
    (tmp_path / "scale.csv").write_text("grade,pd\nGood,1%\nFair,4%\nPoor,9%\n")
    user.paths = [tmp_path / "scale.csv"]
    press(dialog, "Open a file…")
    press(dialog, "Next")
    fill(fields, funding_rate="4.5")
    press(dialog, "Next")
    fields["products"].put([["Car loan", "Wheels", "", "30k", "", "", "Fair"], ["Home loan"]])
    press(dialog, "Next")
    fill(fields, hurdle="14")
    press(dialog, "Make the draft")
    draft = window.workspace.draft
    limits = draft.product("Wheels").limits
    assert (draft.rules.currency, draft.returns.hurdle, limits.max_amount, limits.cut_off) == (
        "GBP",
        14,
        30_000,
        "Fair",
    )
    assert quoted(draft, draft.products[0], "Fair").rates.floor > 4.5
    standings = [link.texts[2] for link in page.checklist.steps.links]
    assert standings[0].startswith("Done. Read from scale.csv")
    assert standings[1:3] == ["Done. Typed", "To do"]
    click(page.checklist.assumed, "Home loan > Risk > Loss if unsecured")
    assert page.draft.editors["Products"].fields["products"].picker.currentText() == "Home loan"
    page.tabs.setCurrentWidget(page.checklist)
    click(page.checklist.steps, "Past offers")
    assert not page.isVisible()
    assert window.open_page("Models").tool.title == "Take-up"


def test_renaming_carries_through_and_moves_no_price(window, policy):
    usual = {"usual": [{"kind": "guarantee", "text": "50=Aaa"}]}
    window.workspace.use_draft(policy := policy.with_product(None, parts=usual))
    tab = editor_of(window)
    scale = section(tab, "Master scale")
    scale.put([[f"R{place}", *texts[1:]] for place, texts in enumerate(scale.typed())])
    assert tab.check(), tab.fault.text()
    for typed in ("Service", "Trades"):
        section(tab, "Sectors").editor.item(0, 0).setText(typed)
        assert tab.check(), tab.fault.text()
    section(tab, "Collateral").editor.item(1, 0).setText("House")
    assert tab.check(), tab.fault.text()
    draft = window.workspace.draft
    assert (draft.product("Mortgage").usual.collateral, draft.portfolio.scenarios.sectors[0]) == ("House", "Trades")
    assert (draft.products[0].parts.usual[0].text, draft.guarantors[0].grade) == ("50=R0", "R0")
    assert [model.origin for model in draft.models] == [model.origin for model in policy.models]
    for old, new in zip(policy.products[:4], draft.products, strict=False):
        assert quoted(draft, new, "R11").rates == quoted(policy, old, "Ba2").rates


def test_a_name_rubbed_out_and_typed_again_is_a_renaming_but_a_new_list_is_not():
    watch = NameWatch({"sectors": ["A", "B", "C"]})
    assert not watch.renamings({"sectors": ["A", "C"]})
    assert watch.renamings({"sectors": ["A", "X", "C"]}) == [Renaming("sectors", {"a": "A", "b": "X", "c": "C"})]
    assert not watch.renamings({"sectors": ["P", "Q", "R"]})
    feature = Feature(name="product", source="product", categories=("Car", "Van"), centres=(0,), scales=(1,))
    assert Renaming("products", {"van": "Lorry"}).in_part(Feature, feature).categories == ("Car", "Lorry")
    assert Renaming("sectors", {"van": "Lorry"}).in_part(Feature, feature) is feature


def test_the_samples_scale_is_replaced_in_one_go(window, user):
    tab = editor_of(window)
    section(tab, "Master scale").put([[name, str(2**place / 2)] for place, name in enumerate("ABCDEFG")])
    assert not tab.check()
    assert all(words in tab.fault.text() for words in ("Farm loan names", "grade map Agency", "guarantor State"))
    click(tab.fault.lines, "Products > Mortgage > Limits")
    assert tab.list.currentItem().text() == "Products"
    assert section(tab, "Products").shown.fields["limits"].fields["cut_off"].error.text().startswith("Mortgage names")
    press(tab, "Put these right…")
    assert "Remove the synthetic curves" in user.told[-1]
    draft = window.workspace.draft
    assert (tab.fault.text(), draft.grade_names) == ("", list("ABCDEFG"))
    assert draft.product("Mortgage").limits.cut_off == "D"  # B1 was 4.68%, and D runs from 2.83% to 5.66%
    assert quoted(draft, draft.product("Personal loan"), "B").rates.floor > 0


def test_a_scorecard_tied_to_the_product_follows_its_name(policy):
    card = next(product.scorecard for product in policy.products if product.scorecard)
    term = Term("kind", Coding(categories=("Car", "Van"), evidence=(0.2, -0.2)), 1.0)
    first = replace(card.blocks[0], terms=(*card.blocks[0].terms, term))
    tie = Caption(factor="kind", label="Kind", tie="product")
    card = card.model_copy(update={"blocks": (first, *card.blocks[1:]), "captions": (tie,)})
    renamed = Renaming("products", {"van": "Lorry"}).in_part(Scorecard, card)
    assert renamed.blocks[0].terms[-1].coding.categories == ("Car", "Lorry")


def test_publishing_names_what_is_assumed_until_it_is_accepted(window):
    def warnings():
        return " ".join(publishing_warnings(window.workspace.draft, date(2026, 1, 1), PLAIN))

    window.workspace.use_draft(new_policy(Answers(name="Bank", hurdle=11)))
    assert "Loss if unsecured: 50%" in warnings()
    assert "Hurdle:" not in warnings()
    page = window.open_page("Policy")
    press(open_tab(page.tabs, "Checklist"), "Keep these as ours")
    assert "assumed" not in warnings()
    assert window.workspace.draft.products[0].risk.unsecured_lgd == 50


def test_a_sole_sector_is_not_asked_for(window, page):
    window.workspace.use(new_policy(Answers(name="Bank")))
    press(page, "New")
    fill(page.form.fields, grade="B", amount="20k", term="36")
    assert page.quote.exposure.sector == "General"


def test_the_approvers_grid_says_where_keys_come_from(window):
    tab = editor_of(window)
    section(tab, "Approvers")
    assert "Saved quotes, Approver, My key" in visible_text(tab)
