"""The draft editor: what each control does to the draft, and that unfinished work is never lost."""

import json
import shutil
from datetime import date
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from domain.errors import InputError
from services.language.numbers import NumberStyle
from services.policy.draft import Draft, draft_path, read_draft, write_draft
from services.policy.file import read_policy
from services.policy.model import Policy, checked_policy
from services.policy.shapes import shapes_of
from services.policy.signing import publish
from tests.ui.driving import enter, fill, finish, open_tab, open_tool, press, run_sample
from ui.office.policy.editors import ListEditor, PartEditor
from ui.office.policy.setting_fields import Fitted
from ui.widgets.grid import Grid

RELEASED = Path(__file__).parents[2] / "fixtures" / "policy_v1.json"
Keys = QKeySequence.StandardKey


def editor_of(window):
    page = window.open_page("Policy")
    open_tab(page.tabs, "Edit and publish")
    return page.draft


@pytest.fixture
def tab(window):
    return editor_of(window)


def section(tab, title):
    tab.list.setCurrentItem(tab.list.findItems(title, Qt.MatchFlag.MatchExactly)[0])
    fields = tab.editors[title].fields
    return next(iter(fields.values())) if len(fields) == 1 else tab.editors[title]


def walk(field, path=()):
    yield path, field
    if isinstance(field, PartEditor):
        for name, inner in field.fields.items():
            yield from walk(inner, (*path, name))
    elif isinstance(field, ListEditor) and field.picker.count():
        yield from walk(field.shown, (*path, field.picker.currentIndex()))


def every(tab, kind):
    """Each such field with its path in the policy, brought into sight."""
    for place in range(tab.list.count()):
        tab.list.setCurrentRow(place)
        editor = tab.editors[tab.list.currentItem().text()]
        found = [(path, field) for path, field in walk(editor) if isinstance(field, kind)]
        assert {field for _, field in found} == {field for field in editor.findChildren(kind) if field.isVisible()}
        yield from found


def at(content, path):
    for step in path:
        content = content[step]
    return content


def replaced(content, path, value):
    if not path:
        return value
    copy = dict(content) if isinstance(content, dict) else list(content)
    copy[path[0]] = replaced(content[path[0]], path[1:], value)
    return copy


def assert_draft(tab, window, before, path, value):
    """The draft is `before` with that value; or, if that is no policy, a fault is shown and the draft is unharmed."""
    previous = window.workspace.draft
    try:
        expected = checked_policy(replaced(before, path, value))
    except InputError:
        assert (tab.check(), window.workspace.draft.model_dump()) == (False, previous.model_dump()), path
        assert path[0] in window.workspace.whole_draft.unfinished
    else:
        assert (tab.check(), window.workspace.draft.model_dump()) == (True, expected.model_dump()), path


def on_screen(grid):
    cells = grid.editor
    return [
        [item.text() if (item := cells.item(line, place)) else "" for place in range(cells.columnCount())]
        for line in range(cells.rowCount() - 1)
    ]


def keys(grid, standard):
    QTest.keySequence(grid.editor, QKeySequence(standard))


def tables_in(part):
    for shape in shapes_of(part):
        if shape.is_part and not shape.is_fitted and not shape.is_table:
            yield from tables_in(shape.kind)
        elif shape.depth and not shape.is_fitted and not shape.choices:
            yield shape.name


def test_remove_row_copy_delete_and_paste_on_every_table(window, policy):
    size = len(policy.sectors)
    pairs = [[20 if one == other else -1 for one in range(size)] for other in range(size)]
    approvers = [{"name": "Risk", "level": "Branch manager", "key": "a" * 64}, {"name": "Board", "key": "b" * 64}]
    full = policy.changed(portfolio=dict(policy.portfolio) | {"correlations": pairs}, approvers=approvers)
    full = full.changed(
        funding=dict(policy.funding) | {"other_indices": [*policy.funding.other_indices, {"name": "Bill", "rate": 4}]}
    )
    parts = {
        "usual": [{"kind": "flat"}, {"kind": "holiday", "text": "1-3"}],
        "charges": [{"name": "Search", "amount": 90}, {"name": "Cover", "share": 0.1, "due": "each", "in_apr": False}],
    }
    window.workspace.use_draft(
        full.with_product(None, risk_limits=[{"down_to": "Ba1", "marginal": 5}, {"marginal": 9}], parts=parts)
    )
    tab, before, seen = editor_of(window), window.workspace.draft.model_dump(), []
    for path, grid in every(tab, Grid):
        seen.append(path[-1])
        items, texts, cells = list(at(before, path)), on_screen(grid), grid.editor
        assert len(texts) == len(items) >= 2, path

        cells.selectRow(1)
        keys(grid, Keys.Copy)
        assert QGuiApplication.clipboard().text().lstrip("'") == "\t".join(texts[1]) + "\n"
        assert_draft(tab, window, before, path, items)
        keys(grid, Keys.Delete)
        assert on_screen(grid) == [texts[0], [""] * len(texts[0]), *texts[2:]]
        assert_draft(tab, window, before, path, [items[0], *items[2:]])
        cells.setCurrentCell(1, 0)
        press(grid, "Paste")
        assert on_screen(grid) == texts
        assert_draft(tab, window, before, path, items)

        cells.selectRow(1)
        press(grid, "Remove row")
        assert on_screen(grid) == [texts[0], *texts[2:]]
        assert_draft(tab, window, before, path, [items[0], *items[2:]])
        QGuiApplication.clipboard().setText("\n".join("\t".join(line) for line in [grid.headings, *texts]))
        keys(grid, Keys.Paste)
        assert on_screen(grid) == texts
        assert_draft(tab, window, before, path, items)
    assert sorted(seen) == sorted(tables_in(Policy))


def test_a_table_with_unreadable_text_can_still_be_edited(tab, window, policy):
    grid = section(tab, "Funding").fields["curve"]
    grid.editor.item(1, 1).setText("three")
    QGuiApplication.clipboard().setText("1.5")
    grid.editor.setCurrentCell(0, 1)
    press(grid, "Paste")
    grid.editor.selectRow(1)
    press(grid, "Remove row")
    assert tab.check()
    assert [point.rate for point in window.workspace.draft.funding.curve] == [
        1.5,
        *(point.rate for point in policy.funding.curve[2:]),
    ]


def test_add_make_first_and_remove_on_every_list(tab, window):
    seen = []
    for path, items in every(tab, ListEditor):
        seen.append(path)
        before = window.workspace.draft.model_dump()
        old = list(at(before, path))
        copy = old[0] | {"name": f"Copy of {old[0]['name']}"}
        press(items, "Add")
        assert_draft(tab, window, before, path, [*old, copy])
        press(items, "Make first")
        assert_draft(tab, window, before, path, [copy, *old])
        assert items.shown.fields["name"].typed() == copy["name"]
        items.picker.setCurrentIndex(1)
        next(button for button in items.findChildren(type(tab.publisher.button)) if button.text() == "Remove").click()
        assert_draft(tab, window, before, path, [copy, *old[1:]])
    assert seen == [("products",), ("grade_maps",)]


def test_removing_each_fitted_model(tab, window):
    removed = []
    for path, field in every(tab, Fitted):
        before, model = window.workspace.draft.model_dump(), field.typed()
        if model:
            press(field, "Remove")
            assert_draft(tab, window, before, path, () if isinstance(model, tuple) else None)
            field.put(model)
            assert tab.check()
            removed.append(path[-1])
    assert {"scorecard", "takeup_model", "scenarios"} <= set(removed)


def test_the_logo_is_chosen_and_removed(tab, window, user, tmp_path):
    picture = QImage(60, 20, QImage.Format.Format_RGB32)
    picture.fill(0x204080)
    picture.save(str(tmp_path / "logo.png"))
    (tmp_path / "text.png").write_text("no picture")
    user.paths, logo = [tmp_path / "logo.png", tmp_path / "text.png"], section(tab, "Letterhead").fields["logo"]
    press(logo, "Choose…")
    press(logo, "Choose…")
    assert "not a picture" in logo.error.text()
    assert tab.check()
    assert window.workspace.draft.letterhead.logo_size == (60, 20)
    press(logo, "Remove")
    assert tab.check()
    assert window.workspace.draft.letterhead.logo == ""


def leave_unfinished(tab):
    fill(section(tab, "Name and dates").fields, valid_until="next  spring ")
    fill(section(tab, "Hurdle and tax").fields, hurdle="19")
    section(tab, "Master scale").editor.item(2, 1).setText(" 0.o5")
    products = section(tab, "Products")
    press(products, "Add")
    fill(products.shown.fields, name="Boats")
    fill(products.shown.fields["limits"].fields, max_amount="lots", min_amount="2k")
    products.picker.setCurrentIndex(0)
    fill(products.shown.fields, name="Renamed")


def assert_unfinished(tab, policy):
    assert all(place in tab.fault.text() for place in ("Name and dates", "Products > Boats", "Master scale"))
    assert not tab.publisher.button.isEnabled()
    until = section(tab, "Name and dates").fields["valid_until"]
    assert (until.editor.text(), until.error.text()[:11]) == ("next  spring ", "Type a date")
    assert section(tab, "Hurdle and tax").fields["hurdle"].editor.text() == "19"
    scale = section(tab, "Master scale")
    assert (on_screen(scale)[2][1], scale.error.text()[:5]) == (" 0.o5", "Row 3")
    products = section(tab, "Products")
    names = [products.picker.itemText(place) for place in range(products.picker.count())]
    assert names == ["Renamed", *(product.name for product in policy.products[1:]), "Boats"]
    products.picker.setCurrentText("Boats")
    limits = products.shown.fields["limits"].fields
    assert (limits["max_amount"].editor.text(), limits["min_amount"].editor.text()) == ("lots", "2k")
    assert limits["max_amount"].error.isVisible()


def correct(tab, policy):
    fill(section(tab, "Name and dates").fields, valid_until="")
    section(tab, "Master scale").editor.item(2, 1).setText(str(policy.scale[2].pd))
    products = section(tab, "Products")
    products.picker.setCurrentText("Boats")
    fill(products.shown.fields["limits"].fields, max_amount="90000")
    assert tab.check(), tab.fault.text()
    return read_policy(draft_path())


@pytest.mark.parametrize("ending", ["closing", "crash"])
def test_unfinished_work_outlives_the_program(ending, tab, window, start_window, policy, qtbot):
    leave_unfinished(tab)
    if ending == "closing":
        window.close()
    else:  # the first window is never told that it is ending
        qtbot.waitUntil(lambda: draft_path().exists() and "Renamed" in draft_path().read_text())
    tab = editor_of(start_window())
    assert_unfinished(tab, policy)
    first = policy.products[0].model_dump()
    boats = first | {"name": "Boats", "limits": first["limits"] | {"min_amount": 2000, "max_amount": 90000}}
    expected = policy.changed(
        valid_until=None,
        returns=dict(policy.returns) | {"hurdle": 19},
        products=[first | {"name": "Renamed"}, *policy.products[1:], boats],
    )
    assert correct(tab, policy).model_dump() == expected.model_dump()


def test_every_field_is_kept_as_typed(tab, window, start_window):
    def everything(tab):
        fields = ((path, field) for title in sorted(tab.editors) for path, field in walk(tab.editors[title]))
        leaves = ((path, field) for path, field in fields if not isinstance(field, PartEditor | ListEditor))
        return {path: (field.typed(), field.error.text()) for path, field in leaves}

    for place in range(tab.list.count()):
        tab.list.setCurrentRow(place)
        for path, field in walk(tab.editors[tab.list.currentItem().text()]):
            if isinstance(field, PartEditor):
                field.switch.setChecked(True)
            elif isinstance(field, Grid):
                field.put([[""] * len(field.headings), [f" ?{path}" * 20] * len(field.headings)])
            elif isinstance(getattr(field, "editor", None), QLineEdit):
                field.editor.setText(f" ?é{path}" * 20)
    window.close()
    typed = everything(tab)
    again = editor_of(start_window())
    assert everything(again) == typed
    assert typed["rules", "legal_cap"][1]


def test_a_fault_between_fields_and_a_cell_still_open_are_kept(tab, window, start_window):
    fill(section(tab, "Products").shown.fields["limits"].fields, min_term="500")
    cells = section(tab, "Collateral").editor
    cells.editItem(cells.item(0, 1))
    QTest.keyClicks(cells.findChild(QLineEdit), "33")
    assert not tab.check()
    fault = tab.fault.text()
    assert fault.endswith("the shortest term is above the longest.")
    restarted = start_window()
    again = editor_of(restarted)
    assert (again.fault.text(), again.list.currentItem().text()) == (fault, "Products")
    assert section(again, "Products").shown.fields["limits"].error.isVisible()
    assert restarted.workspace.draft.collateral[0].haircut == 33


def test_escape_undoes_the_typing_in_a_cell(tab, window, policy):
    cells = section(tab, "Collateral").editor
    cells.editItem(cells.item(0, 1))
    QTest.keyClicks(cells.findChild(QLineEdit), "33")
    assert tab.check()
    QTest.keyClick(cells.findChild(QLineEdit), Qt.Key.Key_Escape)
    tab.flush()
    assert window.workspace.draft.collateral == policy.collateral


@pytest.mark.parametrize("when", ["while typing", "after a restart"])
def test_adopting_changes_only_what_the_model_writes(when, tab, window, start_window, policy):
    leave_unfinished(tab)
    if when == "after a restart":
        window.close()
        window = start_window()
    scale = [dict(grade) | {"capital": 7.25} for grade in policy.scale]
    window.workspace.use_draft(window.workspace.draft.changed(scale=scale).with_product(None, scorecard=None))
    assert_unfinished(editor_of(window), policy)
    final = correct(editor_of(window), policy)
    assert {grade.capital for grade in final.scale} == {7.25}
    assert (final.product("Renamed").scorecard, final.product("Boats").scorecard) == (
        None,
        policy.products[0].scorecard,
    )


def test_unfinished_work_survives_adopt_and_install(tab, window, policy, user, tmp_path):
    leave_unfinished(tab)
    publish(policy.changed(name="Spring"), "Pricing team", tmp_path / "p.json", date.today())
    user.paths, page = [tmp_path / "p.json"], window.open_page("Policy")
    open_tab(page.tabs, "In force")
    press(page, "Install a policy…")
    press(page.dialog, "Install")
    assert window.workspace.policy.name == "Spring"
    tool = open_tool(window, "Models", "Migration")
    run_sample(tool)
    enter(tool.product, "Mortgage")
    press(tool, "Adopt")
    finish(tool)
    assert_unfinished(editor_of(window), policy)
    assert correct(tab, policy).product("Mortgage").risk.pd_timing == "migration"


def test_an_unfinished_copy_opens_as_typed_and_is_no_policy(tab, window, user, policy, tmp_path, cli):
    copy, out = tmp_path / "copy.json", tmp_path / "out.json"
    leave_unfinished(tab)
    user.paths = [copy, copy]
    press(tab, "Save a copy…")
    press(tab, "Start again…")
    assert (tab.fault.text(), read_policy(draft_path()).fingerprint) == ("", policy.fingerprint)
    press(tab, "Open a draft…")
    assert_unfinished(tab, policy)
    for command in ("policy check", f"policy publish --publisher Us --out {out}", "policy show --policy"):
        assert "copy.json is not a valid policy. Unfinished work (open this draft" in cli.refusal(command, copy)
    assert not out.exists()


def test_starting_again_asks_before_dropping_unfinished_work(tab, user):
    user.agrees, cap = False, section(tab, "Rules").fields["legal_cap"]
    enter(cap, "abc")
    press(tab, "Start again…")
    assert user.told == ["The draft's changes will be lost."]
    assert section(tab, "Rules").fields["legal_cap"].editor.text() == "abc"


def test_typed_figures_keep_their_meaning_under_another_decimal_mark(policy, tmp_path):
    typed = {"capital": {"held": "1.250", "minimum": "8,125"}, "name": "A, b."}
    write_draft(Draft(policy, typed), tmp_path / "d.json", NumberStyle(",", "."))
    assert read_draft(tmp_path / "d.json", NumberStyle(".", ",")).unfinished == {
        "capital": {"held": "1,250", "minimum": "8.125"},
        "name": "A, b.",
    }


@pytest.mark.parametrize("typed", [[], {"x": 1}, {"products": "a"}, {"rules": None}, {"letterhead": {"logo": "?"}}])
def test_damaged_unfinished_work_is_refused(typed, policy, tmp_path):
    path = tmp_path / "d.json"
    write_draft(Draft(policy, {"name": ""}), path, NumberStyle())
    document = json.loads(path.read_text())
    list(document["policy"].values())[-1]["typed"] = typed
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="its unfinished work cannot be read"):
        read_draft(path, NumberStyle())


def test_a_draft_that_cannot_be_opened_is_not_lost(start_window, home):
    home.mkdir(exist_ok=True)
    draft_path().write_text('{"cut short')
    assert editor_of(start_window()).check()
    assert [path.read_text() for path in home.glob("draft-policy-unread-*")] == ['{"cut short']


def test_the_released_draft_opens(start_window):
    draft_path().parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(RELEASED, draft_path())
    window = start_window()
    assert editor_of(window).check()
    assert window.workspace.draft.model_dump() == read_policy(RELEASED).model_dump()
