"""The stored quote keeps its own names, and holds all of a quote."""

import json
import sqlite3
import zlib
from contextlib import closing
from dataclasses import fields, is_dataclass

from services.desk.saved import schema
from services.desk.saved.mapping import from_stored, to_stored
from services.language.numbers import PLAIN, NumberStyle
from tests.support import FIXTURES, quote_for, words_of


def assert_within(old, new):
    if isinstance(old, dict):
        for name, value in old.items():
            assert_within(value, new[name])
    elif isinstance(old, list):
        for one, other in zip(old, new, strict=True):
            assert_within(one, other)
    else:
        assert old == new


def test_what_the_first_release_stored_is_written_back_under_the_same_names():
    path = FIXTURES / "release_8eb0672" / "backup.sqlite"
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as backup:
        stored = [zlib.decompress(blob) for (blob,) in backup.execute("SELECT quote FROM contents")]
    assert len(stored) == 17
    for content in stored:
        assert_within(json.loads(content), json.loads(to_stored(from_stored(content), PLAIN)))


def test_no_field_of_a_quote_is_missing_from_the_schema(policy):
    def compare(value, stored):
        assert {field.name for field in fields(value)} <= type(stored).model_fields.keys()
        for name, inner in stored:
            if isinstance(inner, schema.Stored) and is_dataclass(getattr(value, name)):
                compare(getattr(value, name), inner)

    quote = quote_for(policy, product="Business credit line", term=24, grade="", factors=(("net_margin", 3.0),))
    compare(quote, schema.Quote.model_validate_json(to_stored(quote, PLAIN)))


def test_reasons_keep_the_words_of_the_day(policy):
    stored = to_stored(quote_for(policy, rate=7.5), NumberStyle(",", "."))
    assert words_of(from_stored(stored)).reasons[0].startswith("At 7,50% the loan earns")
