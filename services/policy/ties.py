"""What a model's factor can take from the loan itself, so that nobody is asked for it twice."""

from enum import StrEnum


class Tie(StrEnum):
    """A fact of the loan, in the unit that the model was fitted in."""

    ASKED = "asked"
    AMOUNT = "amount"
    THOUSANDS = "amount_thousands"
    MILLIONS = "amount_millions"
    TERM = "term"
    YEARS = "term_years"
    LTV = "ltv"
    LTV_FRACTION = "ltv_fraction"
    PRODUCT = "product"
    GRADE = "grade"

    @property
    def fact(self) -> str:
        """The same whatever the unit."""
        return self.value.partition("_")[0]

    @property
    def size(self) -> float:
        """Of its unit: in money, months or percent."""
        return {Tie.THOUSANDS: 1e3, Tie.MILLIONS: 1e6, Tie.YEARS: 12, Tie.LTV_FRACTION: 100}.get(self, 1)

    def suits(self, *, is_text: bool) -> bool:
        """Whether a factor that is text, or a number, can have it."""
        return self is Tie.ASKED or is_text == (self in (Tie.PRODUCT, Tie.GRADE))


TIE_WORDS = {
    Tie.ASKED: "The officer",
    Tie.AMOUNT: "The loan's amount",
    Tie.THOUSANDS: "The amount, in thousands",
    Tie.MILLIONS: "The amount, in millions",
    Tie.TERM: "The term, in months",
    Tie.YEARS: "The term, in years",
    Tie.LTV: "Loan to value, in percent",
    Tie.LTV_FRACTION: "Loan to value, as a fraction",
    Tie.PRODUCT: "The product",
    Tie.GRADE: "The grade chosen",
}
