"""The version, and the licences of what the program is built with."""

import re
from contextlib import suppress
from importlib.metadata import Distribution, PackageNotFoundError, distribution, version
from platform import python_version

import resources


def own_version() -> str:
    """RateDesk's version, from the installed package's metadata."""
    return version("ratedesk")


def _needed_by(name: str, found: dict[str, Distribution]) -> dict[str, Distribution]:
    for requirement in distribution(name).requires or ():
        needed = re.split(r"[^\w.-]", requirement)[0]
        if "extra" not in requirement.partition(";")[2]:
            with suppress(PackageNotFoundError):  # one that only another system needs
                package = distribution(needed)
                if package.name.casefold() not in found:
                    found[package.name.casefold()] = package
                    _needed_by(needed, found)
    return found


def _licence_name(package: Distribution) -> str:
    about = package.metadata
    stated = (about.get_all("License-Expression") or about.get_all("License") or [""])[0]
    classified = [line.split(" :: ")[-1] for line in about.get_all("Classifier") or () if line.startswith("License ::")]
    return stated if 0 < len(stated) < 100 else " or ".join(classified) or "see its text below"


def licences() -> str:
    """A list, and then each licence's text as its package carries it."""
    packages = [package for _, package in sorted(_needed_by("ratedesk", {}).items())]
    lines = [f"Python {python_version()}: PSF-2.0", "Noto Sans: OFL-1.1"]
    lines += [f"{package.name} {package.version}: {_licence_name(package)}" for package in packages]
    lines += ["", "Qt and PySide6 are used under the LGPL 3. They are separate libraries, which you may replace."]
    texts = {"Noto Sans": (resources.FOLDER / "fonts" / "OFL.txt").read_text(encoding="utf-8")}
    for package in packages:
        for file in package.files or ():
            if file.parts[0].endswith(".dist-info") and re.match(
                r"LICEN[CS]E|COPYING|NOTICE|THIRD", file.name, re.IGNORECASE
            ):
                texts[f"{package.name}, {'/'.join(file.parts[1:])}"] = file.read_binary().decode(errors="replace")
    return "\n".join([*lines, *(f"\n──── {name} ────\n\n{text}" for name, text in texts.items())])
