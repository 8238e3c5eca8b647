"""TOML as people type it, within limits that keep a wrong file from hanging the reader."""

import re
import tomllib
from itertools import accumulate
from typing import Any

from .._quantities import shorten
from ..errors import InputError

LARGEST = 1_000_000  # bytes
TOO_LARGE = "over 1 MB, too large for a profile: give the path of a TOML profile"
_DEEPEST = 16  # parts of a dotted key, or brackets within brackets. A profile needs 3
_MOST_VALUES = 1000

# No pattern here may go back over what it has read: the time must stay linear in the file's size.
# Nor may a group be possessive: Raspberry Pi OS's Python 3.11.2 matches those wrongly.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)'
    r"|'''.*?(?:'{3,5}|\Z)"
    r'|"(?:\\.|[^"\\\n])*"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_DEEP_KEY = re.compile(rf"(?<![\w-])(?:[\w-]++[ \t]*+\.[ \t]*+){{{_DEEPEST}}}")
_BARE_VALUE = re.compile(r"""(?m)^([ \t]*+[\w.]++[ \t]*+=[ \t]*+)([^\s"'#\[{][^"\\#\n]*+)(?=#|$)""")


def parse_toml(text: str) -> dict[str, Any]:
    """TOML, but a value such as `4k7` needs no quotes, and a word processor's quotes will do."""
    if len(text) > LARGEST:
        raise InputError(TOO_LARGE)
    table = _try_toml(text)
    if isinstance(table, str):
        table = _try_toml(_BARE_VALUE.sub(_quote, text.replace("\xa0", " "), _MOST_VALUES))
    if isinstance(table, str):
        raise InputError(f"{shorten(table, 120)}: write one `key = value` or `[table]` a line")
    return table


def _quote(match: re.Match[str]) -> str:
    value = match[2].rstrip()
    if isinstance(_try_toml(f"value = {value}"), dict):
        return match[0]
    return f'{match[1]}"{value.strip("“”‘’")}"'


def _try_toml(text: str) -> dict[str, Any] | str:
    """The table, or the parser's complaint."""
    bones = _STRING_OR_COMMENT.sub("s", text)
    marks = re.findall(r"[][{}=,]", bones)
    depths = accumulate((mark in "[{") - (mark in "]}") for mark in marks)
    if _DEEP_KEY.search(bones) or max(depths, default=0) > _DEEPEST:
        raise InputError(f"nested over {_DEEPEST} deep: write keys as `vin = ...` under [supply]")
    if len(marks) > _MOST_VALUES:
        raise InputError(f"over {_MOST_VALUES} keys and values: give the path of a TOML profile")
    try:
        return tomllib.loads(text)
    except ValueError as error:
        return str(error)
