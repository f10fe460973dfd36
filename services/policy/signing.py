"""Signing a policy, and checking that it is as its publisher left it."""

import json
from dataclasses import dataclass
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any

from domain.errors import InputError
from services.policy import keys
from services.policy.file import MAX_BYTES, decode, document_of, encode, policy_of
from services.policy.model import Policy
from services.system.files import data_folder, read_bytes, write_bytes


@dataclass(frozen=True)
class Published:
    """A policy whose signature matches, trusted or not. `day` is an ISO date, and `content` the whole file."""

    policy: Policy
    publisher: str
    day: str
    signer: str  # the fingerprint of the key
    content: bytes


def key_path() -> Path:
    """Where this computer's private signing key is kept. The first `publish` makes it."""
    return data_folder() / "signing-key.pem"


def has_passphrase() -> bool:
    """Whether publishing needs one."""
    return keys.is_locked(key_path())


def set_passphrase(old: str, new: str, again: str) -> str:
    """The key stays the same, and is made if there is none. An empty `new` removes it. Returns what was done."""
    if new != again:
        raise InputError("The two passphrases differ. Nothing was changed.")
    if len(new) > 200:
        raise InputError("A passphrase has at most 200 characters.")
    keys.write_key(keys.own_key(key_path(), old), key_path(), new)
    return "The signing key has a passphrase. It cannot be recovered." if new else "The signing key has no passphrase."


def grouped(digits: str) -> str:
    return "-".join(digits[start : start + 4] for start in range(0, len(digits), 4))


def _signed_bytes(document: dict[str, Any]) -> bytes:
    """Everything but the signature's own value, in a form that spacing and line ends do not change."""
    details = {name: value for name, value in document["signature"].items() if name != "value"}
    return json.dumps(document | {"signature": details}, sort_keys=True, separators=(",", ":")).encode()


def publish(policy: Policy, publisher: str, path: Path, today: date, passphrase: str = "") -> Published:
    """Signs with this computer's key, made if there is none, writes the file, and returns it as read back.

    Raises InputError if the publisher is blank or too long, or the key cannot be read.
    """
    if not 0 < len(publisher.strip()) <= 120:
        raise InputError("Say who publishes it, in at most 120 characters.", "publisher")
    key = keys.own_key(key_path(), passphrase)
    details = {
        "publisher": publisher.strip(),
        "published": today.isoformat(),
        "key": keys.public_of(key),
    }
    document = document_of(policy) | {"signature": details}
    details["value"] = key.sign(_signed_bytes(document)).hex()
    write_bytes(path, encode(document))
    return read_published(path)


def read_published(path: Path) -> Published:
    """Raises InputError if the file is unsigned, altered or invalid. It does not ask whether the signer is trusted."""
    content = read_bytes(path, MAX_BYTES)
    document = decode(content, path.name)
    if "signature" not in document:
        raise InputError(
            f"{path.name} is a draft: it is not signed. Head office must publish it before it can be installed."
        )
    try:
        details = document["signature"]
        public_key = bytes.fromhex(details["key"])
        if not keys.is_signed(details["key"], bytes.fromhex(details["value"]), _signed_bytes(document)):
            raise ValueError
        publisher, day = str(details["publisher"])[:120], date.fromisoformat(details["published"])
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{path.name} has been altered since it was published: its signature does not match."
        ) from None
    return Published(
        policy_of(document, path.name),
        publisher,
        day.isoformat(),
        grouped(sha256(public_key).hexdigest()[:32].upper()),
        content,
    )
