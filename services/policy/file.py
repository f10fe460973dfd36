"""The policy file: one JSON document that says which format and version it is."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import resources
from domain.errors import InputError
from services.policy.faults import faults_in
from services.policy.model import Policy, checked_policy
from services.system.files import read_bytes, write_bytes

FORMAT = "ratedesk-policy"
VERSION = 2  # it only adds settings to 1, so one reader takes both; an older program says that it needs updating
# Unfinished work is stored among the settings, under a name that no setting has. So every reader of policies, in
# any release, refuses the file, and quotes this name as its reason.
UNFINISHED = "Unfinished work (open this draft under Policy > Edit and publish, and correct the marked fault)"
MAX_BYTES = 50_000_000
SAMPLE_PATH = resources.FOLDER / "sample_policy.json"


def document_of(policy: Policy) -> dict[str, Any]:
    return {"format": FORMAT, "version": VERSION, "policy": policy.model_dump(mode="json")}


def encode(document: dict[str, Any]) -> bytes:
    return (json.dumps(document, indent=1, ensure_ascii=False) + "\n").encode()


def decode(content: bytes, name: str) -> dict[str, Any]:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is damaged, cut short or not a policy file ({error}).") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT or "policy" not in document:
        raise InputError(f"{name} is not a RateDesk policy file.")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{name} is damaged: it has no format version.")
    if version > VERSION:
        raise InputError(f"{name} is in a newer format (version {version}). Update RateDesk to open it.")
    return document


def policy_of(document: dict[str, Any], name: str) -> Policy:
    if isinstance(document["policy"], dict) and UNFINISHED in document["policy"]:
        raise InputError(f"{name} is not a valid policy. {UNFINISHED}.")
    try:
        return checked_policy(document["policy"])
    except InputError as error:
        faults = faults_in(document["policy"]) if isinstance(document["policy"], dict) else []
        lines = "".join(f"\n  {place}: {cause}." for place, cause in faults)
        said = f"It has {len(faults)} faults:{lines}" if len(faults) > 1 else error
        raise InputError(f"{name} is not a valid policy. {said}") from None


def read_policy(path: Path) -> Policy:
    """The checked policy in a file, or InputError. A signature is ignored: `read_published` verifies one."""
    return policy_of(decode(read_bytes(path, MAX_BYTES), path.name), path.name)


def is_signed(path: Path) -> bool:
    """Whether the file carries a signature, valid or not. Raises InputError if it is not a policy file."""
    return "signature" in decode(read_bytes(path, MAX_BYTES), path.name)


def write_policy(policy: Policy, path: Path) -> None:
    """Writes it unsigned, replacing the file whole."""
    write_bytes(path, encode(document_of(policy)))


@cache
def sample_policy() -> Policy:
    """The built-in policy, which is in force until one is installed."""
    return read_policy(SAMPLE_PATH)
