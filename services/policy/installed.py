"""The policy in force on this computer, and whose signature it trusts."""

from pathlib import Path

from domain.errors import InputError
from services.policy.file import read_policy, sample_policy
from services.policy.model import Policy
from services.policy.signing import Published, grouped, read_published
from services.system.files import data_folder, make_data_folder, read_bytes, write_bytes


class NewSignerError(InputError):
    def __init__(self, publisher: str) -> None:
        super().__init__(
            f'This policy, from "{publisher}", is signed with a key that this computer does not trust. An '
            "administrator must trust it first, by the fingerprint that head office gives: `ratedesk policy "
            "trust FINGERPRINT`."
        )


def _path(name: str) -> Path:
    return data_folder() / name


def installed_path() -> Path:
    return _path("policy.json")


def _signers() -> list[str]:
    """The last may sign new policies. The earlier ones still vouch for what they signed before."""
    path = _path("signers.txt")
    return read_bytes(path, 1_000_000).decode(errors="replace").split() if path.exists() else []


def as_fingerprint(typed: str) -> str:
    """A signer's fingerprint as eight groups of four, whatever its case, spaces and dashes; else InputError."""
    digits = "".join(sign for sign in typed.upper() if sign not in "- ")
    if len(digits) != 32 or set(digits) - set("0123456789ABCDEF"):
        raise InputError("A fingerprint has eight groups of four digits and letters, such as 1A2B-3C4D-...")
    return grouped(digits)


def trust(fingerprint: str) -> None:
    """Makes this the one signer whose policies may be installed from now on. The policy in force stays."""
    signer = as_fingerprint(fingerprint)
    make_data_folder()
    write_bytes(_path("signers.txt"), "\n".join([*_signers(), signer, ""]).encode())


def _vouched(path: Path) -> Published | None:
    if not path.exists():
        return None
    published = read_published(path)
    if published.signer not in _signers():
        raise InputError(f"{path} was not installed by RateDesk: its signer is not known here. Install a policy again.")
    return published


def installed() -> Published | None:
    """The policy in force, or None if none was installed. Raises InputError if it is altered or its signer unknown."""
    return _vouched(installed_path())


def previous() -> Published | None:
    """The policy that the one in force replaced, or None. It is verified as `installed` is."""
    return _vouched(_path("previous-policy.json"))


def current_policy(path: Path | None = None) -> Policy:
    """The policy at `path`, else the installed one, else the sample."""
    if path is not None:
        return read_policy(path)
    published = installed()
    return sample_policy() if published is None else published.policy


def is_trusted(published: Published) -> bool:
    """The first signer that a computer meets is taken on trust."""
    return _signers()[-1:] in ([], [published.signer])


def step_back_words(published: Published) -> str:
    """Empty unless it is older than the policy in force. One with no number is older than any that has one."""
    try:
        current = installed()
    except InputError:  # a damaged one must not stand in the way of replacing it
        return ""
    if current is None or published.policy.version >= current.policy.version:
        return ""
    return f"This policy is older than version {current.policy.version}, which is in force."


def install(published: Published, *, step_back: bool = False, trusting: bool = False) -> None:
    """Puts it in force, and keeps the outgoing one as the previous. Raises NewSignerError for an untrusted signer.

    With `trusting`, its signer becomes the trusted one, unless the policy is refused.
    """
    if not trusting and not is_trusted(published):
        raise NewSignerError(published.publisher)
    if not step_back and (older := step_back_words(published)):
        raise InputError(f"{older} To install it all the same, use `ratedesk policy install --step-back`.")
    if _signers()[-1:] != [published.signer]:
        trust(published.signer)
    _put_in_force(published)


def restore_previous() -> Published:
    """Swaps the policy in force with the previous one, and returns that. Raises InputError if there is none."""
    published = previous()
    if published is None:
        raise InputError("There is no earlier policy to go back to.")
    _put_in_force(published)
    return published


def _put_in_force(published: Published) -> None:
    """Each file is replaced whole, so a crash at any point leaves a sound policy in force."""
    try:
        outgoing = installed()
    except InputError:  # a damaged one must not take the place of a sound earlier one
        outgoing = None
    if outgoing is not None and outgoing.content != published.content:
        write_bytes(_path("previous-policy.json"), outgoing.content)
    write_bytes(installed_path(), published.content)
