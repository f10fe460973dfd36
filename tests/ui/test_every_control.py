"""Uses every button, action and shortcut that can be found. None may raise, and none may edit data unchecked.

A new control needs nothing here unless it edits data: then give it an `@effect`. If it shows only in some state, add
that state to scenes.py.
"""

from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QApplication, QCheckBox, QDialog, QLineEdit, QMenu, QPushButton

from services.desk.saved import approval, quotes
from services.desk.views.policy_changes import changes
from services.policy import installed
from services.policy.draft import load_draft
from services.policy.parts import TITLES, Kind
from services.policy.signing import read_published
from tests.support import pdf_pages
from tests.ui.driving import enter, fill, press
from tests.ui.exploring import Explorer, Scene, settle
from tests.ui.scenes import Stage, scenes_of
from ui.desk.compare_tab import CompareTab
from ui.desk.options_tab import OptionsTab
from ui.office.importing.file_field import FileField
from ui.office.policy.editors import ListEditor
from ui.office.policy.setting_fields import Fitted, Logo
from ui.office.policy.template_field import ExcelTemplate
from ui.office.tool import Tool
from ui.pages import ANALYSTS_PAGES, PAGES
from ui.theme import is_dark
from ui.widgets import dialogs
from ui.widgets.basics import button, column, panel
from ui.widgets.fields import Tick
from ui.widgets.grid import Grid

ANY_TICK = "any tick"  # the policy's ticks are made from its definition, so they share an assertion
NEVER_SHOWN = {
    "Saved quotes": {"Waiting for approval: 0", "Expiring this week: 0", "Due for erasing: 0…"},  # shown from 1
    "Optimise": {"Adopt"},  # its tools fit no model
    "Models": {"Remove", "Show the other columns"},  # its files are all needed, and have few columns
}
EFFECTS = {}  # (page, caption): (what to do or note first, the assertion)


def effect(pages, *captions, first=lambda use: None):
    def register(check):
        for page in [pages] if isinstance(pages, str) else pages:
            for caption in captions:
                assert (page, caption) not in EFFECTS
                EFFECTS[page, caption] = first, check
        return check

    return register


def workspace(use):
    return use.window.open_page("Quote")


def on_desk(use):
    return workspace(use).quote


def new_quotes(use):
    assert use.before.quotes.items() <= use.after.quotes.items()
    return [quote for reference, quote in use.after.quotes.items() if reference not in use.before.quotes]


def moved(use):
    """The settings of the draft that changed."""
    assert load_draft() == use.after.draft
    return changes(use.before.draft, use.after.draft, use.window.workspace.style)


@effect("Rail", "Light / dark", first=lambda use: is_dark())
def _switches_the_theme(use):
    assert is_dark() != use.noted
    assert use.window.workspace.preference("theme") == ("light" if use.noted else "dark")


@effect("Rail", *PAGES)
def _opens_its_page(use):
    assert [name for name in PAGES if name in use.window._pages and use.window._pages[name].isVisible()] == [
        use.caption
    ]
    assert not use.edits


@effect("Quote", "New")
def _clears_the_form(use):
    assert [workspace(use).form.fields[name].typed() for name in ("name", "rate", "exception_reason")] == ["", "", ""]
    assert "unfinished.json" in use.before.files.keys() - use.after.files.keys()
    assert not new_quotes(use)


@effect("Quote", "Save", "Excel…", "PDF…", first=on_desk)
def _saves_the_quote(use):
    (saved,) = new_quotes(use)
    assert saved.status == ("draft" if use.caption == "Save" else "offered")
    assert quotes.load(saved.id, date.today()).quote.request == use.noted.request
    if use.caption == "PDF…":
        assert "Harbour Bakery" in pdf_pages(use.written[0])[0]


@effect("Quote", "Reprice", "Another version", first=on_desk)
def _begins_a_version(use):
    assert on_desk(use).reference != use.noted.reference
    assert on_desk(use).request == use.noted.request
    assert not new_quotes(use)


@effect("Quote", "Another loan", "Another borrower", first=lambda use: workspace(use).keeper.record.place.deal)
def _leaves_the_offer_standing(use):
    is_loan, page = use.caption == "Another loan", workspace(use)
    assert page.keeper.record.place[:2] == (use.noted if is_loan else None, None)
    assert page.form.fields["amount"].typed().replace(",", "") == ("" if is_loan else "190000")
    assert not new_quotes(use)


@effect("Quote", "Open this loan")
def _opens_the_other_loan(use):
    assert on_desk(use).request.amount == 150_000
    assert not new_quotes(use)


@effect("Quote", "Proposal PDF…")
def _offers_every_loan(use):
    assert _newly_offered(use) == [80_000, 150_000]
    assert "80,000.00" in pdf_pages(use.written[0])[0]


@effect(("Quote", "Saved quotes"), "Ask for approval…")
def _writes_the_request(use):
    reference = approval.read_request(use.written[0]).quote.reference
    assert use.after.quotes[reference].waiting
    assert quotes.load(reference, date.today()).is_fixed


@effect("Quote", "Enter the code…", "Print proposal…")
def _only_saves_the_draft(use):
    assert use.after.quotes == use.before.quotes


@effect("Quote", "Amount", "Term", "Rate", first=on_desk)
def _works_back(use):
    assert use.edited_fields >= {workspace(use).form.fields[use.caption.lower()].editor}
    assert float(on_desk(use).offer.payment) == pytest.approx(float(workspace(use).form.payment.value()), rel=0.02)


@effect("Quote", "Customer view")
def _hides_what_is_internal(use):
    assert not workspace(use).form.fields["grade"].isVisible()
    assert (use.after.files, use.after.quotes) == (use.before.files, use.before.quotes)


@effect("Quote", "Apply", first=lambda use: list(workspace(use).tabs.tab(OptionsTab).options))
def _takes_the_option(use):
    assert on_desk(use).decision == "approve"
    assert on_desk(use).request in [option.quote.request for option in use.noted]


def _compared(use):
    return [version.request.amount for version in workspace(use).tabs.tab(CompareTab).versions]


@effect("Quote", "Add this version", "Remove")
def _changes_the_versions(use):
    assert _compared(use) == ([180_000] if use.caption == "Remove" else [150_000, 180_000, 200_000])


@effect("Quote", "Use")
def _puts_the_version_back(use):
    assert on_desk(use).request == workspace(use).tabs.tab(CompareTab).versions[0].request


def _newly_offered(use):
    changed = [quote for key, quote in use.after.quotes.items() if use.before.quotes[key] != quote]
    assert {quote.status for quote in changed} == {"offered"}
    return sorted(quote.amount for quote in changed)


@effect("Quote", "PDF of all…")
def _offers_every_version(use):
    assert _newly_offered(use) == [150_000, 180_000]
    assert "Option B" in pdf_pages(use.written[0])[0]


def _part_lines(use):
    return list(workspace(use).form.parts.lines)


@effect("Quote", *TITLES.values(), first=_part_lines)
def _adds_that_part(use):
    *kept, added = _part_lines(use)
    assert (kept, TITLES[added.kind]) == (use.noted, use.caption)
    assert all(field.isVisible() for field in added.fields.values())
    assert not new_quotes(use)


@effect("Quote", f"Remove: {TITLES[Kind.HOLIDAY]}", first=on_desk)
def _takes_the_part_off(use):
    assert [part.kind for part in use.noted.request.parts] == [Kind.HOLIDAY]
    assert on_desk(use).request == replace(use.noted.request, parts=())


@effect("Quote", f"Edit: {TITLES[Kind.HOLIDAY]}", f"Done: {TITLES[Kind.HOLIDAY]}", first=on_desk)
def _opens_or_closes_the_part(use):
    (line,) = _part_lines(use)
    assert {field.isVisible() for field in line.fields.values()} == {use.caption.startswith("Edit")}
    assert on_desk(use).request == use.noted.request


def _type_accounts(use):
    for name in ("total_assets", "total_debt"):
        enter(use.control.window().accounts[name], "900")
    settle(use.window)
    assert workspace(use).form.grade.answers


@effect("Quote", "Clear", first=_type_accounts)
def _clears_the_rating(use):
    assert not workspace(use).form.grade.answers
    assert not any(field.typed() for field in use.control.window().accounts.values())


def _choose_mill(use):
    page = use.window.open_page("Saved quotes")
    place = [quote.name for quote in page.found].index("Mill")
    page.table.selectRow(place)
    return page.found[place]


@effect("Saved quotes", "Open", "Duplicate", first=_choose_mill)
def _puts_it_on_the_desk(use):
    assert (on_desk(use).request.name, on_desk(use).request.amount) == ("Mill", 120_000)
    assert (on_desk(use).reference == use.noted.id) == (use.caption == "Open")
    assert not new_quotes(use)


@effect("Saved quotes", "Delete…", first=_choose_mill)
def _deletes_only_that_one(use):
    assert use.after.quotes == {key: quote for key, quote in use.before.quotes.items() if quote != use.noted}


@effect("Saved quotes", "Offered", "Accepted", "Declined by the bank", "Expired", first=_choose_mill)
def _marks_only_that_one(use):
    marked = use.noted._replace(status=use.caption.removesuffix(" by the bank").lower().replace(" ", "_"))
    assert use.after.quotes == use.before.quotes | {marked.id: marked}


@effect("Saved quotes", "Mark it", first=lambda use: fill(use.control.window().fields, why="Price"))
def _marks_one_as_lost(use):
    assert sorted(quote.status for quote in use.after.quotes.values()) == ["draft", "not_taken_up"]


@effect("Saved quotes", "Waiting for approval: 1", "Expiring this week: 1")
def _lists_only_those(use):
    assert [quote.status for quote in use.window.open_page("Saved quotes").found] == ["offered"]
    assert use.after.quotes == use.before.quotes


@effect("Saved quotes", "Erase them")
def _erases_only_what_is_due(use):
    assert use.after.quotes == {key: quote for key, quote in use.before.quotes.items() if quote.status == "offered"}
    assert len(use.after.quotes) == 1


@effect("Saved quotes", "My key…")
def _copies_the_key(use):
    assert QApplication.clipboard().text() == use.after.policy.approvers[0].key
    assert not use.edits


@effect("Saved quotes", "Restore…")
def _adds_the_backups_quotes(use):
    assert [quote.name for quote in new_quotes(use)] == ["Lost"]


def _choose_a_cell(use):
    assert isinstance(use.owner, Grid)
    use.owner.editor.setCurrentCell(0, 0)
    QApplication.clipboard().setText("7")


@effect(("Policy", "Optimise"), "Paste", "Remove row", first=_choose_a_cell)
def _edits_only_the_chosen_cells(use):
    was, now = ([row for row in state.fields[use.owner.editor] if any(row)] for state in (use.before, use.after))
    first = was[0] if was else [""] * len(use.owner.headings)
    assert now == ([["7", *first[1:]]] if use.caption == "Paste" else []) + was[1:]


@effect("Policy", "Install", "Restore")
def _puts_it_in_force(use):
    assert use.after.policy.name == {"Install": "Sent", "Restore": "Earlier"}[use.caption]
    assert installed.current_policy() == use.after.policy


@effect("Policy", "Open a draft…", "Start again…")
def _replaces_the_draft(use):
    name = "Opened" if use.caption == "Open a draft…" else use.after.policy.name
    assert load_draft() == use.after.draft == use.after.policy.changed(name=name)


@effect("Policy", "Publish…")
def _signs_the_draft(use):
    assert (published := read_published(use.written[0]).policy).version > 0
    assert published.changed(version=0) == use.before.draft == use.after.draft


@effect("Policy", "Put these right…")
def _removes_what_is_in_the_way(use):
    assert (use.after.draft.sectors, use.after.draft.portfolio.scenarios) == (("Fishing",), None)
    assert use.after.draft.products == use.before.draft.products


@effect("Policy", "Keep these as ours")
def _unmarks_what_was_assumed(use):
    assert use.before.draft.assumed
    assert load_draft() == use.after.draft == use.before.draft.changed(assumed=())


def _note_names(use):
    if isinstance(use.owner, ListEditor):
        picker = use.owner.picker
        picker.setCurrentIndex(picker.count() - 1)
        return [picker.itemText(place) for place in range(picker.count())]
    return None


@effect("Policy", "Add", "Make first", "Remove", first=_note_names)
def _changes_one_part(use):
    if isinstance(use.owner, Logo):
        assert (bool(use.before.draft.letterhead.logo), use.after.draft.letterhead.logo, len(moved(use))) == (
            True,
            "",
            1,
        )
    elif isinstance(use.owner, ExcelTemplate):
        assert (bool(use.before.draft.excel_template), use.after.draft.excel_template, len(moved(use))) == (True, "", 1)
    elif isinstance(use.owner, Fitted):
        assert not use.owner.value()
        assert len(moved(use)) or use.window.open_page("Policy").draft.fault.text()
    else:
        *others, last = use.noted
        expected = {"Add": [*others, last, f"Copy of {last}"], "Make first": [last, *others], "Remove": others}
        assert [dict(item)["name"] for item in use.owner.value()] == expected[use.caption]
        if use.owner.caption.text() == "Products":
            assert [product.name for product in use.after.draft.products] == expected[use.caption]


@effect("Policy", "All", "None", first=lambda use: use.caption == "All" and press(use.owner, "None"))
def _allows_every_part_or_none(use):
    assert use.after.draft.products[0].parts.allowed == (tuple(Kind) if use.caption == "All" else ())
    assert use.after.draft.products[1:] == use.before.draft.products[1:]


@effect("Policy", "Choose…")
def _takes_the_file(use):
    if isinstance(use.owner, Logo):
        assert use.after.draft.letterhead.logo not in ("", use.before.draft.letterhead.logo)
    else:
        assert use.after.draft.excel_template not in ("", use.before.draft.excel_template)
    assert len(moved(use)) == 1


@effect("Policy", ANY_TICK)
def _changes_its_own_setting(use):
    fault, report = use.window.open_page("Policy").draft.fault.text(), moved(use)
    assert use.after.fields[use.control] != use.before.fields[use.control]
    if isinstance(use.owner, Tick):
        assert len(report) == 1 or fault
    else:  # it switches a whole part on or off
        assert len(report) or fault


def _tool(use):
    (tool,) = [tool for tool in use.window.findChildren(Tool) if tool.isVisible()]
    return tool


@effect("Models", "All", "None", first=lambda use: use.owner.editor.count())
def _ticks_every_line(use):
    assert use.noted
    assert len(use.owner.value()) == (use.noted if use.caption == "All" else 0)


@effect(ANALYSTS_PAGES, "Use this file")
def _takes_the_file(use):
    assert len(use.owner.value().table())
    assert _tool(use).results.findings is None
    assert use.after.draft == use.before.draft


@effect(("Book", "Optimise"), "Remove")
def _drops_the_file(use):
    assert isinstance(use.owner, FileField)
    assert use.owner.value() is None


@effect(("Book", "Models"), "Adopt")
def _writes_into_the_draft_alone(use):
    assert len(moved(use))
    assert use.after.policy == use.before.policy


def _explorer(page, qt_errors, stage, home):
    def entry(use):
        return EFFECTS.get((page, use.caption)) or (
            isinstance(use.control, QCheckBox) and EFFECTS.get((page, ANY_TICK))
        )

    def prepare(use):
        use.noted = entry(use)[0](use) if entry(use) else None
        use.written = len(stage.written)

    def judge(use):
        raised, qt_errors[:] = [repr(error) for _, error, _ in qt_errors], []
        assert not raised, f"it raised {raised}"
        log = home / "errors.log"
        assert not log.exists(), log.read_text()
        use.written = stage.written[use.written :]
        assert all(path.stat().st_size for path in use.written)
        if entry(use):
            entry(use)[1](use)
        else:
            assert not use.edits, f"it edits data, so it needs an @effect: {use.edits}"

    return Explorer(prepare, judge)


@pytest.fixture
def stage(tmp_path, policy, monkeypatch):
    stage = Stage(tmp_path, policy)
    monkeypatch.setattr(dialogs.QFileDialog, "getSaveFileName", stage.name_a_file)
    monkeypatch.setattr(dialogs.QFileDialog, "getOpenFileName", stage.pick_a_file)
    monkeypatch.setattr(dialogs.QFileDialog, "getOpenFileNames", lambda *asked: ([stage.pick_a_file(*asked)[0]], ""))
    yield stage
    stage.close()


@pytest.mark.parametrize("page", ["Rail", *PAGES])
def test_every_control(page, stage, qtbot, home):
    with qtbot.captureExceptions() as raised:
        explorer = _explorer(page, raised, stage, home)
        for scene in scenes_of(page, stage):
            explorer.explore(scene)
    if explorer.faults:
        pytest.fail("\n".join(explorer.faults), pytrace=False)
    assert not raised
    unused = explorer.found - explorer.used - NEVER_SHOWN.get(page, set())
    assert not unused, f"no scene brings these within reach: {unused}"
    assert {caption for place, caption in EFFECTS if place == page} - {ANY_TICK} <= explorer.used


def test_faulty_controls_are_caught_wherever_they_are(stage, qtbot, home):
    def arrange():
        window, text = stage.restart(), QLineEdit("kept")
        dialog, drop = QDialog(window), QPushButton("More")
        dialog.setLayout(column(button("Wipe", text.clear), button("Harmless", dialog.accept)))
        drop.setMenu(QMenu(drop))
        drop.menu().addAction("Edit…", dialog.exec)
        drop.menu().addAction("Divide", lambda: 1 / 0)
        root = panel(column(text, drop, button("Scribble", lambda: (home / "note").write_text("x"))))
        QShortcut("F7", root, text.clear)
        window.statusBar().addWidget(root)
        home.mkdir(exist_ok=True)
        settle(window)
        return root

    def clashing():
        root = arrange()
        QShortcut("Ctrl+S", root)
        return root

    with qtbot.captureExceptions() as raised:
        explorer = _explorer("Trial", raised, stage, home)
        explorer.explore(Scene("Trial", arrange))
        explorer.explore(Scene("Clash", clashing))
    assert sorted(fault.split(":")[0] for fault in explorer.faults) == [
        "Clash",
        "Trial > F7",
        "Trial > More > Divide",
        "Trial > More > Edit… > Wipe",
        "Trial > Scribble",
    ]
