"""The preview of a file, with the guessed mapping and units to correct."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QLineEdit, QPlainTextEdit, QTabWidget, QWidget

from domain.errors import InputError
from services.language.words import label
from services.tables.columns import AmbiguityError, Column, ReadOptions
from services.tables.intake import Intake
from services.tables.preview import preview
from services.tables.reader import Source
from services.tables.report import Report
from services.tables.table import Table
from services.tables.units import UnitError
from ui.widgets.basics import Label, button, column, notice, row, scrolling
from ui.widgets.fields import Choice, Combo, Field, Tick, labelled
from ui.widgets.focus import follow_layout
from ui.widgets.table import ReportView
from ui.workspace import Workspace

_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
}
_AS_FOUND: dict[str | None, str] = {None: "As the file shows"}
_ONE_VALUE, _ANY_UNIT = "\0", "Unit…"
_FIRST_PAINT_MS, _TYPING_PAUSE_MS = 30, 500
_COLUMNS_AT_FIRST = 6  # besides those that the file has


class ImportDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        intake: Intake,
        source: Source,
        options: ReadOptions,
        reopen: Callable[[str | None], Source],
    ) -> None:
        """`reopen` reads the file again in another encoding."""
        super().__init__(parent)
        self.setWindowTitle("Check how the file is read")
        self.intake, self.source, self.options, self._reopen = intake, source, options, reopen
        self._policy = workspace.draft
        self.units: dict[str, Combo] = {}
        self._question: AmbiguityError | None = None
        self.mapping: dict[str, Choice] = {}
        self.values: dict[str, QLineEdit] = {}
        self._mapped, self._wanted = column(spacing=4), _COLUMNS_AT_FIRST
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)  # a reading is too slow for each key
        self._typing.timeout.connect(self._show)
        self._all_button = button("Show the other columns", self._show_all, role="link")
        self.settings = self._settings(workspace)
        self.rows, self.bad_rows, self._tabs = ReportView(workspace.style), ReportView(workspace.style), QTabWidget()
        self.rows.shortens_text = self.bad_rows.shortens_text = True
        self._tabs.addTab(self.rows, "First rows, as they will be read")
        self._tabs.addTab(self.bad_rows, "Bad rows among them")
        self.account, self.fault = QPlainTextEdit(readOnly=True, tabChangesFocus=True), notice("warn")
        self.account.setAccessibleName("How the file is read")
        self.account.setFixedHeight(104)
        self.use_button = button("Use this file", self.accept, role="primary")
        self.use_button.setDefault(True)
        left = scrolling(
            column(
                Label("Units", "section"),
                *self.settings.values(),
                Label("Columns", "section"),
                self._mapped,
                self._all_button,
                None,
                spacing=4,
                margin=6,
            )
        )
        left.setFixedWidth(400)
        right = column(
            Label(source.name, "title"), Label(intake.needs, "muted"), self.fault, (self._tabs, 1), self.account
        )
        self.setLayout(
            column((row(left, (right, 1)), 1), row(None, button("Cancel", self.reject), self.use_button), margin=10)
        )
        self.resize(parent.window().size() * 0.88)
        self.use_button.setEnabled(False)

    def open(self) -> None:
        """It is on screen before the rows are read, so that the window does not stall."""
        super().open()
        self._in_turns(self._read, self._add_mappings, self._fill)

    def _settings(self, workspace: Workspace) -> dict[str, Field]:
        names, sheets = [item.name for item in self.intake.columns], [grid.sheet for grid in self.source.grids]
        offers = {
            "sheet": ("Sheet", {sheet: sheet for sheet in sheets}, len(sheets) > 1),
            "encoding": ("Alphabet", _ENCODINGS, not sheets[0]),
            "decimal": ("Decimal mark", labelled(("point", "comma")), True),
            "rates_as": (
                "Rates",
                {"percent": "7.5 means 7.5%", "fraction": "0.075 means 7.5%"},
                bool({"rate", "pd", "year"} & set(names)),
            ),
            "term_unit": ("Terms are in", labelled(("months", "years")), self.options.term_unit is not None),
            "date_order": ("Dates", labelled(("dmy", "mdy")), "start" in names),
            "grade_map": ("Grades", {scale.name: scale.name for scale in workspace.draft.grade_maps}, "grade" in names),
        }
        fields: dict[str, Field] = {
            name: Choice(caption, _AS_FOUND | choices) for name, (caption, choices, _) in offers.items()
        }
        fields["skip_bad_rows"] = Tick("Leave bad rows out, and list them")
        for name, field in fields.items():
            field.put(getattr(self.options, name))
            if name in offers and not offers[name][2]:
                field.hide()
            field.changed.connect(self._take_settings)
        return fields

    def _add_mapping(self, item: Column) -> None:
        choice = self.mapping[item.name] = Choice(label(item.name) + " *" * item.required)
        value = self.values[item.name] = QLineEdit(self.options.values.get(item.name, ""))
        value.setAccessibleName(f"The {item.name} of every row")
        choice.line.addWidget(value, 1)
        if item.units:
            unit = self.units[item.name] = Combo()
            unit.setAccessibleName(f"The unit of the {item.name}")
            unit.setMinimumContentsLength(6)
            unit.addItems([_ANY_UNIT, *item.units])
            unit.setCurrentText(self.options.units.get(item.name, _ANY_UNIT))
            unit.currentTextChanged.connect(lambda text: self._take_unit(item.name, text))
            choice.line.addWidget(unit)
        choice.editor.activated.connect(lambda: self._take_mapping(item.name))
        value.textEdited.connect(lambda text: self._take_value(item.name, text))
        self._mapped.addWidget(choice)

    def _take_unit(self, name: str, unit: str) -> None:
        others = {key: value for key, value in self.options.units.items() if key != name}
        self.options = replace(self.options, units=others | ({} if unit == _ANY_UNIT else {name: unit}))
        self._show()

    def _show_all(self) -> None:
        self._wanted = len(self.intake.columns)
        self._show()

    def focusNextPrevChild(self, forward: bool, /) -> bool:
        follow_layout(self)
        return super().focusNextPrevChild(forward)

    def ask(self, question: AmbiguityError) -> None:
        """For a doubt that showed only when the whole file was read."""
        self._question = question
        self._show()

    def _take_settings(self) -> None:
        encoding = self.options.encoding
        self.options = replace(self.options, **{name: field.typed() for name, field in self.settings.items()})
        try:
            if self.options.encoding != encoding:
                self.source = self._reopen(self.options.encoding)
        except InputError as error:
            self.fault.show_text(str(error))
            self.use_button.setEnabled(False)
        else:
            self._show()

    def _take_mapping(self, name: str) -> None:
        columns, values = (
            {key: value for key, value in chosen.items() if key != name}
            for chosen in (self.options.columns, self.options.values)
        )
        if (heading := self.mapping[name].typed()) == _ONE_VALUE:
            values[name] = self.values[name].text()
        else:
            columns[name] = heading
        self.options = replace(self.options, columns=columns, values=values)
        self._show()

    def _take_value(self, name: str, text: str) -> None:
        self.options = replace(self.options, values={**self.options.values, name: text})
        self._typing.start()

    def accept(self) -> None:
        """What has just been typed is read first."""
        if self._typing.isActive():
            self._show()
            if not self.use_button.isEnabled():
                return
        super().accept()

    def _check(self, table: Table) -> None:
        if self.intake.check is not None:
            self.intake.check(table, self._policy)

    def _read(self) -> None:
        self.shown = preview(self.source, self.intake.columns, self.options, self._check, self.intake.others)

    def _add_mappings(self) -> None:
        shown = self.shown
        for place, item in enumerate(self.intake.columns):
            is_in_use = item.required or item.name in shown.mapping or item.name in self.options.values
            is_in_use = is_in_use or item.name in (*shown.asked, "product")
            if item.name not in self.mapping and (place < self._wanted or is_in_use):
                self._add_mapping(item)
        self._all_button.setHidden(len(self.mapping) == len(self.intake.columns))

    def _in_turns(self, *steps: Callable[[], None]) -> None:
        """Each in its own turn of the event loop, so that none is long."""

        def take_first() -> None:
            steps[0]()
            self._in_turns(*steps[1:])

        if steps:
            QTimer.singleShot(_FIRST_PAINT_MS, self, take_first)

    def _show(self) -> None:
        self._typing.stop()
        self._read()
        self._add_mappings()
        self._fill()

    def _fill(self) -> None:
        shown = self.shown
        offered = {"": "None", _ONE_VALUE: "The same for all:"} | {heading: heading for heading in shown.headings}
        for name, choice in self.mapping.items():
            choice.offer(offered)
            choice.put(_ONE_VALUE if name in self.options.values else shown.mapping.get(name, ""))
            self.values[name].setVisible(name in self.options.values)
            if name in self.units:
                self.units[name].setVisible(name in shown.mapping)
        self.rows.show_report(shown.rows)
        self.bad_rows.show_report(shown.bad_rows or Report("Bad rows", []))
        self._tabs.setTabVisible(1, shown.bad_rows is not None)
        self.account.setPlainText("\n".join(shown.account))
        is_open = self._question is not None and self._question.is_open(self.options)
        fault = shown.fault or (self._question if is_open else None)
        self.fault.show_text(str(fault) if fault else "\n".join(shown.warnings[:3]))
        for name, choice in self.mapping.items():
            choice.mark("Say which unit." if isinstance(fault, UnitError) and fault.name == name else "")
        for name, field in self.settings.items():
            is_asked = isinstance(fault, AmbiguityError) and fault.field == name
            field.mark("Say which." if is_asked else "")
            if is_asked:
                field.show()
        self.use_button.setEnabled(fault is None)
