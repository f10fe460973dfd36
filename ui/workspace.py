"""What all pages share: the policy in force, the locale, and this user's preferences."""

from datetime import date

from PySide6.QtCore import QLocale, QObject, QSettings, Signal

from domain.errors import InputError
from services.language.numbers import NumberStyle
from services.policy.draft import Draft, copy_draft_aside, kept_draft, save_draft
from services.policy.model import Policy
from services.system.files import data_folder
from services.tables.dates import readings


def locale_style() -> NumberStyle:
    """The decimal mark and thousands separator of this computer's locale."""
    locale = QLocale()
    mark = locale.decimalPoint()
    return NumberStyle("," if mark == "," else ".", locale.groupSeparator() if mark in ".," else ",")


def read_day(text: str) -> date:
    """A date in ISO form, in words, or in the locale's order."""
    month_first = QLocale().dateFormat(QLocale.FormatType.ShortFormat).startswith("M")
    day = None if text.isdigit() and len(text) != 8 else readings(text).get("mdy" if month_first else "dmy")
    if day is None:
        raise InputError("Type a date, such as 2027-01-31 or 31 Jan 2027.")
    return day


class Workspace(QObject):
    """One for each window. Pages talk to each other only through its signals."""

    policy_changed = Signal()
    draft_changed = Signal()
    shared_folder_changed = Signal()
    customer_view = Signal(bool)
    reopen_asked = Signal(str, bool)  # a saved quote's reference, and whether as a copy
    quotes_changed = Signal()  # one was marked, approved, restored or deleted
    tool_asked = Signal(str, str)  # a head-office page, and the title of one of its tabs
    said = Signal(str)  # a line for the status bar

    def __init__(self, policy: Policy) -> None:
        super().__init__()
        self.policy = policy
        self._draft: Draft | None = None
        self._draft_is_unread = False
        self.style = locale_style()
        self.preferences = QSettings(str(data_folder() / "preferences.ini"), QSettings.Format.IniFormat)

    def use(self, policy: Policy) -> None:
        """Puts a policy in force on every page. It does not install it."""
        self.policy = policy
        self.policy_changed.emit()

    @property
    def whole_draft(self) -> Draft:
        """With its unfinished work. It starts as the policy in force."""
        if self._draft is None:
            try:
                self._draft = kept_draft(self.style)
            except InputError as error:
                self._draft_is_unread = True
                self.said.emit(f"{error} The draft starts again from the policy in force.")
        return self._draft or Draft(self.policy)

    @property
    def draft(self) -> Policy:
        """What the head-office pages work on."""
        return self.whole_draft.policy

    def use_draft(self, draft: Policy) -> None:
        """For a page that has changed some of the draft. Unfinished work is kept."""
        self.keep_draft(self.whole_draft.adopting(draft))

    def keep_draft(self, draft: Draft) -> None:
        """Replaces the draft and saves it, first copying aside a saved one that could not be read."""
        self._draft = draft
        try:
            if self._draft_is_unread:
                copy_draft_aside()
                self._draft_is_unread = False
            save_draft(draft, self.style)
        finally:
            self.draft_changed.emit()

    def preference(self, name: str) -> str:
        """Empty if it was never set."""
        return str(self.preferences.value(name, ""))
