"""Reads a profile's TOML into the schema's classes."""

import difflib
import re
import typing
from collections.abc import Iterable
from dataclasses import MISSING, fields, is_dataclass, replace
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal

from .._quantities import parse_quantity, parse_supply, plain_text, quoted, shorten
from .._text import detect_encoding, gpio_number
from ..errors import InputError
from ..model import figures_of
from ._parts import Ratings, read_part, safest
from ._schema import FORMAT, Leds, Profile
from ._toml import LARGEST, TOO_LARGE, parse_toml
from ._wiring import led_problems, wiring_problems

_KINDS = {int: "a whole number", bool: "true or false", str: "text in quotes"}
_Faults = dict[str, str]  # by the key that could not be read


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
    """The profile in `text`. `name` stands for it in messages. An error has a line a fault."""
    text = re.sub(r"\r\n?", "\n", text)
    try:
        table = parse_toml(text)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    faults: _Faults = {}
    if (version := plain_text(table.pop("format", 0))).isdecimal() and int(version) > FORMAT:
        newer = f"{shorten(version)} is newer than this release reads"
        raise InputError(f"{name}: format: {newer}: upgrade tps61xx")
    if not version.isdecimal() or int(version) != FORMAT:
        faults["format"] = f"missing or unknown: begin the file with `format = {FORMAT}`"
    known = {"name": name, "text": text, "format": FORMAT, "part_number": ""}
    profile: Profile = _read_table(Profile, table, "", faults, **known)
    try:
        profile = replace(profile, chip=figures_of(profile.chip).name, part_number=profile.chip)
    except InputError as error:
        faults.setdefault("chip", str(error))
    problems = [*(f"{key}: {fault}" for key, fault in faults.items()), *led_problems(profile.leds)]
    host = plain_text(profile.host).lower() or None
    profile = replace(profile, host=host, leds=_for_one_string(profile.leds))
    problems += wiring_problems(profile, unread={key.partition(".")[0] for key in faults})
    if problems:
        raise InputError("\n".join(f"{name}: {problem}" for problem in problems))
    return profile


def _for_one_string(leds: Leds) -> Leds:
    """With a panel's figures turned into those that every command works with."""
    if leds.string_voltage:
        leds = replace(leds, series=1, vf=leds.string_voltage)
    if leds.total_current and leds.strings:
        leds = replace(leds, max_current=leds.total_current / leds.strings)
    return leds


def _shipped_texts() -> dict[str, str]:
    files = resources.files("tps61xx_hil._boards").iterdir()
    return {f.name[:-5]: f.read_text("utf-8") for f in files if f.name.endswith(".toml")}


def _suggest(typed: str, known: Iterable[str]) -> str:
    known = list(known)
    close = difflib.get_close_matches(shorten(typed).lower(), known, n=1)
    return f"did you mean {close[0]}?" if close else f"use one of {', '.join(known)}"


def _read_table(kind: Any, table: object, prefix: str, faults: _Faults, **given: Any) -> Any:
    """What cannot be read is noted in `faults`, and stands as NaN: given, but against no limit."""
    if not isinstance(table, dict):
        faults[prefix[:-1]] = f"must be a table: write [{prefix[:-1]}] above its keys"
        return _read_table(kind, {}, prefix, {})
    keys = {field.name: field for field in fields(kind) if field.name not in given}
    for key in table:
        if key not in keys:
            faults[prefix + shorten(key)] = f"unknown key: {_suggest(key, keys)}"
    labelled: list[tuple[str, str, float]] = []  # ratings beside a value, and the keys they fill
    for key, field in keys.items():
        is_optional = type(None) in typing.get_args(field.type)
        hint: Any = typing.get_args(field.type)[0] if is_optional else field.type
        if "choices" in field.metadata:  # found as the program starts
            hint = Literal[field.metadata["choices"]]
        is_quantity = typing.get_origin(hint) is Annotated
        is_unknown = is_quantity and plain_text(table.get(key)).lower() == "unknown"
        is_given = key in table and not is_unknown
        if not is_given and field.default is not MISSING:
            continue
        try:
            if not is_given and is_optional:
                given[key] = None
            elif is_dataclass(hint):  # one that is left out is empty, and its keys are missing
                given[key] = _read_table(hint, table.get(key, {}), f"{prefix}{key}.", faults)
            elif not is_given:
                place = f"under [{prefix[:-1]}]" if prefix else "to the file"
                raise InputError(f"missing: add `{key} = ...` {place}")
            elif is_quantity:
                unit, fills = hint.__metadata__[0], dict(hint.__metadata__[1:])
                given[key], ratings = _read_quantity(table[key], unit, is_range="top" in fills)
                labelled += [(fills[u], u, rating) for u, rating in ratings if u in fills]
            elif field.metadata.get("keeps_spaces") and isinstance(table[key], str):
                given[key] = table[key]
            else:
                given[key] = _read_value(hint, table[key])
        except InputError as error:
            faults[prefix + key], given[key] = str(error), float("nan")
    for key, unit, rating in labelled:
        given[key] = safest(unit, (rating, given.get(key, rating)))
    return kind(**given)


def _read_quantity(typed: object, unit: str, is_range: bool) -> tuple[float, Ratings]:
    if is_range:
        value, top_v = parse_supply(typed)
        ratings = [("top", top_v)] if top_v > value else []
    elif unit in ("ohm", "F", "H"):
        value, ratings = read_part(typed, unit)
    else:
        value, ratings = parse_quantity(typed, unit), []
    for kind, number in ((unit, value), *ratings):
        if kind == "C" and not -40 <= number <= 125:
            raise InputError(f"{quoted(typed)} is out of range: give -40 C to 125 C")
        if kind != "C" and not 1e-15 < number < 1e12 and (number, kind) != (0, "%"):
            raise InputError(f"{quoted(typed)} is out of range: give a real part's value, above 0")
    return value, ratings


def _read_value(kind: Any, value: Any) -> Any:
    if typing.get_origin(kind) is tuple:  # an array, or one text with commas
        items = value.split(",") if isinstance(value, str) else value
        items = items if isinstance(items, list) else [items]
        return tuple(_read_value(typing.get_args(kind)[0], item) for item in items)
    text = str(value).lower() if isinstance(value, bool) else plain_text(value).lower()
    if typing.get_origin(kind) is Literal:
        if text not in (choices := typing.get_args(kind)):
            raise InputError(f"{quoted(value)} is unknown: {_suggest(text, choices)}")
        return text
    if kind is int and (number := gpio_number(text)) is not None:
        return number
    if kind is bool and text in ("true", "false"):
        return text == "true"
    if kind is str and (type(value) is str or (type(value) is int and text)):
        return str(value).strip()
    raise InputError(f"{quoted(value)} must be {_KINDS[kind]}")
