"""Ed25519 keys. cryptography is loaded on first use, to keep it out of a start with no signature to check."""

from pathlib import Path
from typing import Any

from domain.errors import InputError
from services.system.files import make_data_folder, read_bytes, write_bytes


def is_locked(path: Path) -> bool:
    """Whether the key in this file has a passphrase."""
    return path.exists() and b"ENCRYPTED" in read_bytes(path, 1_000_000).partition(b"\n")[0]


def write_key(key: Any, path: Path, passphrase: str) -> None:
    """Into the data folder. An empty passphrase is none."""
    from cryptography.hazmat.primitives import serialization  # noqa: PLC0415

    lock = serialization.BestAvailableEncryption(passphrase.encode()) if passphrase else serialization.NoEncryption()
    make_data_folder()
    write_bytes(
        path, key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, lock), private=True
    )


def own_key(path: Path, passphrase: str = "") -> Any:
    """The private key in this file of the data folder, made if there is none. Only a locked one needs `passphrase`."""
    from cryptography.hazmat.primitives import serialization  # noqa: PLC0415
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey  # noqa: PLC0415

    if not path.exists():
        write_key(Ed25519PrivateKey.generate(), path, "")
    locked = is_locked(path)
    try:
        key = serialization.load_pem_private_key(read_bytes(path, 1_000_000), passphrase.encode() if locked else None)
    except (ValueError, TypeError):
        if locked:
            raise InputError("That is not the signing key's passphrase.") from None
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise InputError(
            f"The signing key, {path}, cannot be read. Put back its copy, or move it away to make a new one."
        )
    return key


def public_of(key: Any) -> str:
    """A private key's public half, as 64 hexadecimal digits."""
    return str(key.public_key().public_bytes_raw().hex())


def is_signed(public_key: str, signature: bytes, message: bytes) -> bool:
    """Whether that key's owner signed the message. The key is in hexadecimal."""
    from cryptography.exceptions import InvalidSignature  # noqa: PLC0415
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey  # noqa: PLC0415

    try:
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key)).verify(signature, message)
    except (InvalidSignature, ValueError):
        return False
    return True
