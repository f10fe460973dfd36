"""The error that a user can put right."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the cause and what is allowed; `field` names where it was entered."""

    def __init__(self, message: str, field: str | None = None, place: int = 0) -> None:
        """`place` is its index, where the field may be given more than once."""
        super().__init__(message)
        self.field, self.place = field, place


def listed(names: Iterable[object], last: str = "or") -> str:
    """Names as a phrase for a message: "a, b or c"."""
    *most, final = [str(name) for name in names] or ["none"]
    return f"{', '.join(most)} {last} {final}" if most else final
