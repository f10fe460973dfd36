"""Head office sets a product's parts and charges, its guarantors and indices; and the desk then has them."""

from decimal import Decimal

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

from services.desk.views.policy_changes import changes
from services.language.numbers import PLAIN
from services.policy.parts import Charge, Guarantee, PrepaymentFee
from tests.ui.desk_work import add_part, begin
from tests.ui.driving import enter, fill, open_tab, press
from tests.ui.office.test_policy_editor import editor_of, on_screen, section


def type_in(grid, line, place, text):
    cells = grid.editor
    cells.setCurrentCell(line, place)
    cells.edit(cells.currentIndex())
    (editor,) = [editor for editor in cells.findChildren(QLineEdit) if editor.isVisible()]
    editor.selectAll()
    QTest.keyClicks(editor, text)
    QTest.keyClick(editor, Qt.Key.Key_Return)
    QApplication.processEvents()


def pick(grid, line, place, words):
    """Returns all that the cell offered."""
    cells = grid.editor
    middle = cells.visualRect(cells.model().index(line, place)).center()
    QTest.mouseClick(cells.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    menu = QApplication.activePopupWidget()
    offered = {action.text(): action for action in menu.actions()}
    menu.setActiveAction(offered[words])
    QTest.keyClick(menu, Qt.Key.Key_Return)
    return list(offered)


def toggle(ticks, words):
    ticks.editor.setCurrentItem(ticks.editor.findItems(words, Qt.MatchFlag.MatchExactly)[0])
    QTest.keyClick(ticks.editor, Qt.Key.Key_Space)


def parts_of(tab):
    fields = section(tab, "Products").shown.fields["parts"].fields
    QApplication.processEvents()
    return fields["allowed"], fields["usual"], fields["charges"]


def test_what_head_office_sets_reaches_the_desk(window, policy, user, tmp_path):
    tab = editor_of(window)
    guarantors = section(tab, "Guarantors")
    type_in(guarantors, 2, 0, "Export agency")
    assert pick(guarantors, 2, 1, "Aa1") == ["(None)", *policy.grade_names]
    assert pick(guarantors, 2, 4, "Bank") == ["Customer", "Bank"]
    indices = section(tab, "Funding").fields["other_indices"]
    type_in(indices, 1, 0, "Bill rate")
    type_in(indices, 1, 1, "4.2")
    allowed, usual, charges = parts_of(tab)
    fill(section(tab, "Products").shown.fields["usual"].fields, index="Bill rate", fee="0")
    press(allowed, "None")
    for words in ("Guarantee", "Charge or insurance", "Later rate", "Early repayment fee"):
        toggle(allowed, words)
    assert "Later draw" not in pick(usual, 0, 0, "Early repayment fee")
    assert usual.reading.text() == "Early repayment fee: write it as 3,2,1"
    type_in(usual, 0, 1, "2,1")
    pick(usual, 1, 0, "Guarantee")
    type_in(usual, 1, 1, "50=Export agency")
    assert usual.reading.text() == "Early repayment fee 2–1%\n50% guaranteed: Export agency"
    type_in(charges, 0, 0, "Cover")
    type_in(charges, 0, 1, "12.50")
    pick(charges, 0, 3, "With each payment")
    assert pick(charges, 0, 5, "Yes") == ["Yes", "No"]
    assert tab.check(), tab.fault.text()

    product = f"Products > {policy.products[0].name}"
    moved = {name: tuple(sides) for name, *sides in changes(policy, window.workspace.draft, PLAIN).shown_rows(PLAIN)}
    assert moved[f"{product} > Officers may add > Flat rate"] == ("yes", "no")
    assert moved[f"{product} > Usual parts > Guarantee"] == ("–", "50% guaranteed: Export agency")
    assert moved[f"{product} > Standard charges > Cover"] == ("–", "12.50 each payment, third party")

    user.paths, office = [tmp_path / "policy.json"] * 2, window.open_page("Policy")
    enter(tab.publisher.name, "Pricing team")
    press(tab, "Publish…")
    open_tab(office.tabs, "In force")
    press(office, "Install a policy…")
    press(office.dialog, "Install")

    page = window.open_page("Quote")
    begin(page, amount="20000", term="48", rate="8")
    assert page.quote.request.parts == (
        PrepaymentFee((Decimal(2), Decimal(1))),
        Guarantee(Decimal(50), "Export agency"),
        Charge("Cover", Decimal("12.5"), due="each", is_third_party=True),
    )
    assert page.quote.offer.payment == Decimal("488.26") + Decimal("12.50")
    add_part(page, "Later rate", number="13", basis="Bill rate plus", rate="2")
    assert page.quote.offer.schedule.rows[12].rate == Decimal("0.062")
    offered = [action.text() for action in page.form.parts.menu.actions() if action.text()]
    assert offered == ["Guarantee", "Charge or insurance", "Later rate", "Early repayment fee"]


def test_a_usual_part_that_the_desk_could_not_quote_is_refused(window):
    tab = editor_of(window)
    allowed, usual, _ = parts_of(tab)
    for rows, words in [
        ([["Rising instalments", ""]], '"Rising instalments" needs its terms, such as 3.'),
        ([["Payment holiday", "summer"]], '"summer" cannot be read. Write it as 7-9.'),
        ([["Payment holiday", "9-7"]], "A holiday must run forward"),
        ([["Later draw", "2030-01-01=5"]], '"Later draw" is a fact about one customer'),
        ([["Flat rate", ""]] * 2, '"Flat rate" is usual twice'),
        ([["Later rate", "13=Libor+2"]], 'cannot start with "Later rate". Unknown index "Libor". Use Sample base rate'),
        ([["Guarantee", "50=Uncle"]], 'Unknown guarantor "Uncle". Use State scheme, The owner or a grade'),
        ([["Guarantee", "90=State scheme"]], "at most 85%."),
        ([["Seasonal payments", "12,13"]], "from 1 to 12."),
        ([["Early repayment fee", "30"]], "from 0% to 25%"),
        ([["Due on working days", "Atlantis"]], 'No working days are known for "ATLANTIS"'),
        ([["Rebate", "1"]], "Correct the marked field under Products"),
    ]:
        usual.put(rows)
        assert not tab.check()
        assert words in tab.fault.text()
        assert ".." not in tab.fault.text()
    usual.put([["Flat rate", ""]])
    assert tab.check()
    toggle(allowed, "Flat rate")
    assert not tab.check()
    assert '"Flat rate" is usual, but is not allowed: tick it under Officers may add' in tab.fault.text()


def test_unfinished_ticks_and_choices_are_kept(window, start_window):
    tab = editor_of(window)
    allowed, usual, charges = parts_of(tab)
    toggle(allowed, "Compounding")
    pick(usual, 0, 0, "Payment holiday")
    pick(charges, 0, 3, "Once a year")
    kept = allowed.value(), on_screen(usual), on_screen(charges)
    window.close()
    allowed, usual, charges = parts_of(editor_of(start_window()))
    assert (allowed.value(), on_screen(usual), on_screen(charges)) == kept


def test_a_renamed_index_is_followed_by_the_product(window):
    tab = editor_of(window)
    index = section(tab, "Products").shown.fields["usual"].fields["index"]
    enter(index, "Prime")
    assert tab.check()
    type_in(section(tab, "Funding").fields["other_indices"], 0, 0, "Bank prime")
    assert tab.check(), tab.fault.text()
    section(tab, "Products")
    assert index.editor.currentText() == window.workspace.draft.products[0].usual.index == "Bank prime"
    assert "Sample base rate" in map(index.editor.itemText, range(index.editor.count()))


def test_a_change_beyond_what_the_words_show_is_still_listed(policy):
    before, after = (
        policy.with_product(None, parts={"usual": [{"kind": "condition", "text": "x" * 80 + end}]}) for end in "ab"
    )
    ((_, was, now),) = changes(before, after, PLAIN).shown_rows(PLAIN)
    assert (was[-1], now[-1]) == ("a", "b")
