"""Reads a profile's TOML into the schema's classes."""

import difflib
import re
import typing
from collections.abc import Iterable
from dataclasses import MISSING, fields, is_dataclass, replace
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal

from .._quantities import parse_quantity, plain_text, quoted, shorten
from .._text import detect_encoding, gpio_number
from ..errors import InputError
from ..model import figures_of
from ._parts import Ratings, read_part, safest
from ._schema import FORMAT, Profile
from ._toml import LARGEST, TOO_LARGE, parse_toml
from ._wiring import check_wiring

_KINDS = {int: "a whole number", bool: "true or false", str: "text in quotes"}


def shipped_profiles() -> dict[str, Profile]:
    """The profiles that come with the package, by name."""
    texts = sorted(_shipped_texts().items())
    return {name: parse_profile(text, name) for name, text in texts}


def load_profile(board: str | Path) -> Profile:
    """A shipped profile by its name, or a user's by its path."""
    path, shipped = Path(board), _shipped_texts()
    if (name := str(board).lower()) in shipped and not path.is_file():
        return parse_profile(shipped[name], name)
    shown = shorten(str(board), 200)
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST + 1)
    except FileNotFoundError:
        mend = _suggest(str(board), sorted(shipped))
        raise InputError(f"{shown}: no such file or shipped profile: {mend}") from None
    except OSError as error:
        raise InputError(f"{shown}: {error.strerror}: give the path of a TOML profile") from None
    if len(data) > LARGEST:
        raise InputError(f"{shown}: {TOO_LARGE}")
    return parse_profile(data.decode(detect_encoding(data), "replace"), str(board))


def parse_profile(text: str, name: str) -> Profile:
    """The profile in `text`. `name` stands for it in messages and reports."""
    text = re.sub(r"\r\n?", "\n", text)
    try:
        table = parse_toml(text)
        version = _read_value(int, table.get("format", 0), "format")
        if version > FORMAT:
            raise InputError(f"format: {version} is newer than this release reads: upgrade tps61xx")
        if version != FORMAT:
            raise InputError(f"format: missing or unknown: begin the file with `format = {FORMAT}`")
        profile: Profile = _read_table(Profile, table, "", name=name, text=text, part_number="")
        try:
            profile = replace(profile, chip=figures_of(profile.chip).name, part_number=profile.chip)
        except InputError as error:
            raise InputError(f"chip: {error}") from None
        check_wiring(profile)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return profile


def _shipped_texts() -> dict[str, str]:
    files = resources.files("tps61xx_hil._boards").iterdir()
    return {f.name[:-5]: f.read_text("utf-8") for f in files if f.name.endswith(".toml")}


def _suggest(typed: str, known: Iterable[str]) -> str:
    known = list(known)
    close = difflib.get_close_matches(shorten(typed).lower(), known, n=1)
    return f"did you mean {close[0]}?" if close else f"use one of {', '.join(known)}"


def _read_table(kind: Any, table: object, prefix: str, **given: Any) -> Any:
    if not isinstance(table, dict):
        raise InputError(f"{prefix[:-1]}: must be a table: write [{prefix[:-1]}] above its keys")
    keys = {field.name: field for field in fields(kind) if field.name not in given}
    for key in table:
        if key not in keys:
            raise InputError(f"{prefix}{shorten(key)}: unknown key: {_suggest(key, keys)}")
    labelled: list[tuple[str, str, float]] = []  # ratings beside a value, and the keys they fill
    for key, field in keys.items():
        is_optional = type(None) in typing.get_args(field.type)
        hint: Any = typing.get_args(field.type)[0] if is_optional else field.type
        if "choices" in field.metadata:  # found as the program starts
            hint = Literal[field.metadata["choices"]]
        is_quantity = typing.get_origin(hint) is Annotated
        if key not in table or (is_quantity and plain_text(table[key]).lower() == "unknown"):
            if field.default is MISSING:
                given[key] = None if is_optional else _left_out(hint, key, prefix)
        elif is_quantity:
            unit, fills = hint.__metadata__[0], dict(hint.__metadata__[1:])
            given[key], ratings = _read_quantity(table[key], unit, prefix + key)
            labelled += [(fills[unit], unit, rating) for unit, rating in ratings if unit in fills]
        else:
            given[key] = _read_value(hint, table[key], prefix + key)
    for key, unit, rating in labelled:
        given[key] = safest(unit, (rating, given.get(key, rating)))
    return kind(**given)


def _left_out(kind: Any, key: str, prefix: str) -> Any:
    """A table that is left out is an empty one, so the error names the first key that it needs."""
    if is_dataclass(kind):
        return _read_table(kind, {}, f"{prefix}{key}.")
    place = f"under [{prefix[:-1]}]" if prefix else "to the file"
    raise InputError(f"{prefix}{key}: missing: add `{key} = ...` {place}")


def _read_quantity(typed: object, unit: str, key: str) -> tuple[float, Ratings]:
    try:
        is_part = unit in ("ohm", "F", "H")
        value, ratings = read_part(typed, unit) if is_part else (parse_quantity(typed, unit), [])
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    for kind, number in ((unit, value), *ratings):
        if kind == "C" and not -40 <= number <= 125:
            raise InputError(f"{key}: {quoted(typed)} is out of range: give -40 C to 125 C")
        if kind != "C" and not 1e-15 < number < 1e12 and (number, kind) != (0, "%"):
            mend = "give a real part's value, above 0"
            raise InputError(f"{key}: {quoted(typed)} is out of range: {mend}")
    return value, ratings


def _read_value(kind: Any, value: Any, key: str) -> Any:
    if is_dataclass(kind):
        return _read_table(kind, value, f"{key}.")
    if typing.get_origin(kind) is tuple:  # an array, or one text with commas
        items = value.split(",") if isinstance(value, str) else value
        items = items if isinstance(items, list) else [items]
        return tuple(_read_value(typing.get_args(kind)[0], item, key) for item in items)
    text = str(value).lower() if isinstance(value, bool) else plain_text(value).lower()
    if typing.get_origin(kind) is Literal:
        if text not in (choices := typing.get_args(kind)):
            raise InputError(f"{key}: {quoted(value)} is unknown: {_suggest(text, choices)}")
        return text
    if kind is int and (number := gpio_number(text)) is not None:
        return number
    if kind is bool and text in ("true", "false"):
        return text == "true"
    if kind is str and (type(value) is str or (type(value) is int and text)):
        return str(value).strip()
    raise InputError(f"{key}: {quoted(value)} must be {_KINDS[kind]}")
