"""A command's options, which know whether they were used, so that none is accepted and then silently ignored."""

import argparse
from dataclasses import fields
from typing import Any, TypeVar

_Settings = TypeVar("_Settings")
_NO_USE = "it does not apply to this command, with this input and these other options"


class Options:
    """The parsed options, as attributes. Reading one counts as using it."""

    def __init__(self, parser: argparse.ArgumentParser, parsed: argparse.Namespace) -> None:
        self._values = vars(parsed)
        self._given = {
            action.dest: action.option_strings[0]
            for action in parsed.parser._actions
            if action.option_strings
            and action.dest in self._values
            and self._values[action.dest]
            != (parser.get_default(action.dest) if action.default is argparse.SUPPRESS else action.default)
        }
        self._read: set[str] = set()
        self._reasons: dict[str, str] = {}

    def __getattr__(self, name: str) -> Any:
        if name not in self._values:
            raise AttributeError(name)
        self._read.add(name)
        return self._values[name]

    def replace(self, name: str, value: Any) -> None:
        """Changes a value without counting it as used."""
        self._values[name] = value

    def settings(self, kind: type[_Settings], **fixed: Any) -> _Settings:
        """The dataclass `kind`, from the options of the same names. Each is used only once its field is read."""
        plain: Any = kind
        names = {field.name for field in fields(plain)} - fixed.keys()
        given = {name: self._values[name] for name in names if self._values.get(name) is not None}
        settings, read = plain(**given, **fixed), self._read

        def watch(instance: object, name: str) -> Any:
            read.update(names if name == "__dict__" else names & {name})
            # Under its own class it still equals, and is copied as, an unwatched one.
            return kind if name == "__class__" else object.__getattribute__(instance, name)

        object.__setattr__(settings, "__class__", type(kind.__name__, (kind,), {"__getattribute__": watch}))
        watched: _Settings = settings
        return watched

    def pass_over(self, reason: str, *names: str) -> None:
        """For options that are read, but only to be checked or carried along."""
        self._reasons |= dict.fromkeys(names, reason)

    def warnings(self) -> list[str]:
        """A sentence for each flag that was given and had no effect. Ask once the command has run."""
        return [
            f"Warning: {flag} had no effect: {self._reasons.get(name, _NO_USE)}."
            for name, flag in self._given.items()
            if name in self._reasons or name not in self._read
        ]
