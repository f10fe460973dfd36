"""The grade: chosen from a list, or rated by the product's scorecard."""

from collections.abc import Mapping, Sequence
from typing import Any

from domain.errors import InputError
from services.policy.products import Product
from services.pricing.grades import foreign_grades
from services.pricing.scoring import Answers, Rating
from ui.desk.rating_form import RatingForm
from ui.widgets.basics import button
from ui.widgets.fields import Choice
from ui.workspace import Workspace

AS_RATED = ""


class GradeField(Choice):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            "Grade", meaning="The credit rating, best first. Agency and older grades follow the bank's own."
        )
        self._workspace = workspace
        self._product: Product | None = None
        self._answers: Answers | None = ()  # None while the rating form has a bad field
        self.accounts: Answers = ()  # the figures behind the answers
        self._rating: Rating | None = None
        self.rating_form: RatingForm | None = None
        self.rate_button = button("Rate…", self._open_form, "Work the grade out with the scorecard.", keys="Ctrl+R")
        self.line.addWidget(self.rate_button)

    @property
    def answers(self) -> Answers:
        """Those that this product's scorecard asks for. The rest are kept, in case the product is changed back."""
        card = self._product.scorecard if self._product else None
        asked = {term.name: bool(term.coding.categories) for term in card.asked} if card else {}
        return tuple((name, value) for name, value in self._answers or () if asked.get(name) == isinstance(value, str))

    def value(self) -> Any:
        if self._answers is None:
            raise InputError("Correct the marked field under Rate.")
        return super().value()

    def follow(self, product: Product | None) -> None:
        self._product = product
        self.rate_button.setEnabled(product is not None and product.scorecard is not None)
        if self.rating_form is not None and (product is None or self.rating_form.card != product.scorecard):
            self._drop_form()
        self._offer()

    @property
    def unread(self) -> list[dict[str, Any]]:
        """What is typed in the rating form while it has a fault, and so no answers."""
        return self.rating_form.typed() if self.rating_form is not None and self._answers is None else []

    def put_answers(self, answers: Answers, accounts: Answers = (), unread: Sequence[Mapping[str, Any]] = ()) -> None:
        self._drop_form()
        self._answers, self.accounts = answers, accounts
        self._offer()
        if unread and self.rate_button.isEnabled():
            self._form().put(unread)

    def show_rated(self, rating: Rating | None) -> None:
        self._rating = rating
        if self.offers(AS_RATED):
            self.editor.setItemText(0, f"Rated {rating.grade}" if rating else "Rated")
        if self.rating_form is not None:
            self.rating_form.follow(rating)

    def hide_form(self) -> None:
        if self.rating_form is not None:
            self.rating_form.hide()

    def _drop_form(self) -> None:
        if self.rating_form is not None:
            self.rating_form.hide()
            self.rating_form.deleteLater()
        self.rating_form, self._answers = None, self._answers or ()

    def _offer(self) -> None:
        policy, chosen = self._workspace.policy, self.typed()
        grades = {name: name for name in (*policy.grade_names, *foreign_grades(policy))}
        card = self._product.scorecard if self._product else None
        is_rated = bool(self.answers) and card is not None and not card.starts_from_grade
        self.offer({AS_RATED: "As rated"} | grades if is_rated else grades)
        self.editor.blockSignals(True)
        self.put(chosen)
        self.editor.blockSignals(False)

    def _form(self) -> RatingForm:
        assert self._product is not None
        if self.rating_form is None:
            self.rating_form = RatingForm(self, self._workspace, self._product, self.answers, self.accounts)
            self.rating_form.answered.connect(self._take)
            self.rating_form.follow(self._rating)
        return self.rating_form

    def _open_form(self) -> None:
        self._form().show()
        self._form().activateWindow()

    def _take(self, answers: Answers | None) -> None:
        is_first, self._answers = self._answers == (), answers
        if answers is not None:
            if self._form().accounts:
                self.accounts = self._form().figures()
            self._offer()
            if self.offers(AS_RATED) and (is_first or self.typed() is None):  # a later edit must not undo an override
                self.put(AS_RATED)
        self.changed.emit()
