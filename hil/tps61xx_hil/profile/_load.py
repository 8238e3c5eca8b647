"""Reads a profile's TOML into the schema's classes."""

import difflib
import re
import tomllib
import typing
from collections.abc import Iterable
from dataclasses import MISSING, fields, is_dataclass, replace
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal

from .._quantities import parse_quantity
from .._text import detect_encoding
from ..errors import InputError
from ..model import figures_of
from ._schema import FORMAT, Profile
from ._wiring import check_wiring

_LARGEST_BYTES = 1_000_000
_BARE_VALUE = re.compile(
    r"""(?m)^([ \t]*[\w.]+[ \t]*=[ \t]*)([^\s"'#\[{][^"\\#\n]*?)(?=[ \t]*(#|$))"""
)
_KINDS = {int: "a whole number", bool: "true or false", str: "text in quotes"}


def shipped_profiles() -> dict[str, Profile]:
    """The profiles that come with the package, by name."""
    texts = sorted(_shipped_texts().items())
    return {name: parse_profile(text, name) for name, text in texts}


def load_profile(board: str | Path) -> Profile:
    """A shipped profile by its name, or a user's by its path."""
    path, shipped = Path(board), _shipped_texts()
    if not path.is_file() and (name := str(board).lower()) in shipped:
        return parse_profile(shipped[name], name)
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_BYTES + 1)
    except FileNotFoundError:
        mend = _suggest(str(board), sorted(shipped))
        raise InputError(f"{board}: no such file or shipped profile: {mend}") from None
    except OSError as error:
        raise InputError(f"{board}: {error.strerror}: give the path of a TOML profile") from None
    if len(data) > _LARGEST_BYTES:
        raise InputError(f"{board}: too large for a profile: give the path of a TOML profile")
    return parse_profile(data.decode(detect_encoding(data), "replace"), str(board))


def parse_profile(text: str, name: str) -> Profile:
    """The profile in `text`. `name` stands for it in messages and reports."""
    text = re.sub(r"\r\n?", "\n", text)
    try:
        table = _parse_toml(text)
        version = _read_value(int, table.get("format", 0), "format")
        if version > FORMAT:
            raise InputError(f"format: {version} is newer than this release reads: upgrade tps61xx")
        if version != FORMAT:
            raise InputError(f"format: missing or unknown: begin the file with `format = {FORMAT}`")
        profile: Profile = _read_table(Profile, table, "", name=name, text=text)
        try:
            profile = replace(profile, chip=figures_of(profile.chip).name)
        except InputError as error:
            raise InputError(f"chip: {error}") from None
        check_wiring(profile)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return profile


def _shipped_texts() -> dict[str, str]:
    files = resources.files("tps61xx_hil._boards").iterdir()
    return {f.name[:-5]: f.read_text("utf-8") for f in files if f.name.endswith(".toml")}


def _parse_toml(text: str) -> dict[str, Any]:
    """TOML, but a value such as `4k7` needs no quotes, and a word processor's quotes will do."""

    def quote(match: re.Match[str]) -> str:
        try:
            tomllib.loads(f"value = {match[2]}")
        except ValueError:
            return f'{match[1]}"{match[2].strip("“”‘’")}"'
        return match[0]

    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError):
        text = _BARE_VALUE.sub(quote, text.replace("\xa0", " "))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{error}: write one `key = value` or `[table]` a line") from None


def _suggest(typed: str, known: Iterable[str]) -> str:
    known = list(known)
    close = difflib.get_close_matches(typed.lower(), known, n=1)
    return f"did you mean {close[0]}?" if close else f"use one of {', '.join(known)}"


def _read_table(kind: Any, table: object, prefix: str, **given: object) -> Any:
    if not isinstance(table, dict):
        raise InputError(f"{prefix[:-1]}: must be a table: write [{prefix[:-1]}] above its keys")
    keys = {field.name: field for field in fields(kind) if field.name not in given}
    for key in table:
        if key not in keys:
            raise InputError(f"{prefix}{key}: unknown key: {_suggest(key, keys)}")
    for key, field in keys.items():
        if key in table:
            given[key] = _read_value(field.type, table[key], prefix + key)
        elif field.default is MISSING:
            what = f"a [{key}] table" if is_dataclass(field.type) else f"`{key} = ...`"
            place = f"under [{prefix[:-1]}]" if prefix else "to the file"
            raise InputError(f"{prefix}{key}: missing: add {what} {place}")
    return kind(**given)


def _read_value(kind: Any, value: Any, key: str) -> Any:
    if type(None) in typing.get_args(kind):
        kind = typing.get_args(kind)[0]
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if is_dataclass(kind):
        return _read_table(kind, value, f"{key}.")
    if origin is Annotated:
        try:
            quantity = parse_quantity(value, arguments[1])
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        if not 1e-15 < quantity < 1e12 and not (quantity == 0 and arguments[1] == "%"):
            raise InputError(f"{key}: {value!r} is out of range: give a real part's value, above 0")
        return quantity
    if origin is Literal:
        if (choice := str(value).strip().lower()) not in arguments:
            raise InputError(f"{key}: {value!r} is unknown: {_suggest(choice, arguments)}")
        return choice
    if kind is int and (gpio := re.fullmatch(r"(?i)\s*(?:GP|GPIO|D)?(\d{1,4})\s*", str(value))):
        return int(gpio[1])
    if kind is bool and str(value).lower() in ("true", "false"):
        return str(value).lower() == "true"
    if kind is str and type(value) in (str, int):
        return str(value).strip()
    raise InputError(f"{key}: {value!r} must be {_KINDS[kind]}")
