"""The draft: the policy that head office is working on. Quotes do not use it until it is installed."""

from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from pydantic_core import to_jsonable_python

from domain.errors import InputError
from services.language.numbers import NumberStyle
from services.policy.file import MAX_BYTES, UNFINISHED, decode, document_of, encode, policy_of
from services.policy.model import Policy
from services.policy.unfinished import Typed, carried_over, restored
from services.system.files import data_folder, make_data_folder, read_bytes, write_bytes


@dataclass(frozen=True)
class Draft:
    """A sound policy, and whatever has been typed over it that does not yet pass its checks."""

    policy: Policy  # as it last was without a fault
    unfinished: Typed = field(default_factory=dict)  # the settings that could not be taken into it

    def adopting(self, policy: Policy) -> "Draft":
        """A draft of `policy` that keeps the unfinished typing, except in the settings that `policy` changes."""
        return Draft(policy, carried_over(self.unfinished, self.policy, policy))


def draft_path() -> Path:
    return data_folder() / "draft-policy.json"


def read_draft(path: Path, style: NumberStyle) -> Draft:
    """From any policy file. Unfinished work may repeat the fitted models, so the file may be twice the usual size."""
    document = decode(read_bytes(path, 2 * MAX_BYTES), path.name)
    stored = document["policy"].pop(UNFINISHED, None) if isinstance(document["policy"], dict) else None
    policy = policy_of(document, path.name)
    if stored is None:
        return Draft(policy)
    try:
        marks = {stored["decimal"]: style.decimal, stored["group"]: style.group}
        table = {ord(theirs): ours for theirs, ours in marks.items() if len(theirs) == 1}  # a locale may not group
        return Draft(policy, restored(stored["typed"], table))
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path.name} is damaged: its unfinished work cannot be read.") from None


def write_draft(draft: Draft, path: Path, style: NumberStyle) -> None:
    """With nothing unfinished, it is an ordinary policy file."""
    document = document_of(draft.policy)
    if draft.unfinished:
        typed = to_jsonable_python(draft.unfinished)
        document["policy"][UNFINISHED] = {"decimal": style.decimal, "group": style.group, "typed": typed}
    write_bytes(path, encode(document))


def kept_draft(style: NumberStyle) -> Draft | None:
    """The data folder's draft, its typed figures put in `style`; None if there is none, InputError if damaged."""
    return read_draft(draft_path(), style) if draft_path().exists() else None


def load_draft() -> Policy | None:
    """The sound part of the kept draft."""
    draft = kept_draft(NumberStyle())
    return draft.policy if draft else None


def copy_draft_aside() -> None:
    """Before a kept draft that cannot be opened is written over."""
    if draft_path().exists():
        content = read_bytes(draft_path(), 2 * MAX_BYTES)
        write_bytes(data_folder() / f"draft-policy-unread-{sha256(content).hexdigest()[:8]}.json", content)


def save_draft(draft: Draft, style: NumberStyle) -> None:
    """Replaces the data folder's draft. `style` is the one that its unfinished figures were typed in."""
    make_data_folder()
    write_draft(draft, draft_path(), style)
