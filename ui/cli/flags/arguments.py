"""Arguments that several commands share."""

import argparse
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from domain.errors import InputError, listed
from services.language.numbers import PLAIN

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


_OTHER_WORDS = {"bimonthly": "two_monthly"}


_Value = TypeVar("_Value")


def add_common(parser: argparse.ArgumentParser) -> None:
    """Adds --json and --policy."""
    absent: Any = argparse.SUPPRESS  # so that these can stand before the command or after it
    parser.add_argument("--json", action="store_true", default=absent, help="print one JSON object")
    parser.add_argument(
        "--policy", type=Path, default=absent, metavar="FILE", help="default: the installed one, else the sample"
    )


def command(commands: Commands, name: str, purpose: str, run: str) -> argparse.ArgumentParser:
    """`run` is "module:function" in `ui.cli.commands`. It takes the Options, and may return an exit status."""
    parser = commands.add_parser(name, help=purpose, description=purpose)
    add_common(parser)
    parser.set_defaults(run=run, parser=parser)
    return parser


def typed(read: Callable[[str], _Value]) -> Callable[[str], _Value]:
    """An argparse type from a reader that raises InputError."""

    def convert(text: str) -> _Value:
        try:
            return read(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(f'"{text}" cannot be read. {error}') from None

    return convert


money: Callable[[str], Decimal] = typed(PLAIN.read_money)


percent: Callable[[str], Decimal] = typed(PLAIN.read_percent)


months: Callable[[str], int] = typed(PLAIN.read_months)


real: Callable[[str], float] = typed(lambda text: float(PLAIN.read_number(text)))


share: Callable[[str], float] = typed(lambda text: float(PLAIN.read_percent(text)))


def day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a date. Write it as YYYY-MM-DD.') from None


def names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def one_of(choices: type[StrEnum]) -> dict[str, Any]:
    """Keywords for `add_argument` that accept a member of `choices`, in any case and with - for _."""

    def convert(text: str) -> StrEnum:
        word = text.lower().replace("-", "_")
        try:
            return choices(_OTHER_WORDS.get(word, word))
        except ValueError:
            raise argparse.ArgumentTypeError(f'"{text}" is not known. Use {listed(choices)}.') from None

    return {"type": convert, "metavar": "|".join(choices)}


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f'"{text}" must have the form NAME=VALUE.')
    return name.strip().lower(), value


def add_table(parser: argparse.ArgumentParser, name: str, columns: str, *, several: bool = False) -> None:
    """Adds the file argument and the flags that say how to read it. `columns` is for its help."""
    if several:
        parser.add_argument("files", type=Path, nargs="+", metavar=name, help=f"CSV, workbooks or folders: {columns}")
    else:
        parser.add_argument("file", type=Path, metavar=name, help=f"CSV or a workbook: {columns}")
    add = parser.add_argument_group("reading the table").add_argument
    add("--column", type=_pair, action="append", default=[], metavar="NAME=HEADING", help="say which column is meant")
    add("--set", type=_pair, action="append", default=[], metavar="NAME=VALUE", help="give every row this value")
    add(
        "--unit",
        type=_pair,
        action="append",
        default=[],
        metavar="NAME=UNIT",
        help="what a column's plain numbers are in, such as pd=fraction, term=years or amount=thousands",
    )
    add("--grade-map", metavar="FILE", help="columns from and to, or the name of one of the policy's maps")
    add("--rates-as", choices=("percent", "fraction"), help="whether 7.5%% is written 7.5 or 0.075")
    add("--decimal", choices=("point", "comma"), help="where a column leaves it open")
    add("--date-order", choices=("dmy", "mdy"), help="where the dates leave it open")
    add("--term-unit", choices=("months", "years"), help="what the term's plain numbers are")
    add("--sheet", metavar="NAME", help="of a workbook; default: the one that has the table")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--skip-bad-rows", action="store_true", help="leave them out, where they would otherwise stop the work")


def add_outputs(
    parser: argparse.ArgumentParser,
    *,
    adopts: bool = False,
    product: str = "the product that takes it; default: the first",
) -> None:
    """Adds --report, and if the result can be adopted into a draft policy, --out and --product."""
    parser.add_argument("--report", type=Path, metavar="FILE", help="write every table as .xlsx")
    if adopts:
        parser.add_argument("--out", dest="draft", type=Path, metavar="POLICY", help="write the result into this draft")
        parser.add_argument("--product", help=product)
