"""`set` and `get` for a key that is held down: straight to a running holder, which reads the level.

Importing click or the profile reader would take several times as long as all of this. Whatever is
unusual is left to the full command, before anything has been sent.
"""

import os
import sys

from ..errors import BoardError
from ._wire import TEMPORARY, ask, folders_labelled, folders_named, profile_fingerprint, status_text


def answer_quickly(command: str, arguments: list[str]) -> int | None:
    """The exit code, or None if the full command must do it."""
    try:
        if os.name != "posix" or not (call := _read(command, arguments)):
            return None
    except OSError:
        return None
    try:
        if not (reply := ask(*call)):
            return None
        for note in reply["notes"]:
            print(note, file=sys.stderr)
        if "error" in reply:
            print(f"Error: {reply['error']}", file=sys.stderr)
            return int(reply["exit"])
        print(status_text(reply["status"], "--json" in arguments), flush=True)
        return 0
    except BoardError as error:
        print(f"Error: {error}", file=sys.stderr)
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
    except OSError:  # as after `| head`. Python would try again as it ends, and exit 120
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 2


def _read(command: str, arguments: list[str]) -> tuple[list[str], dict[str, object]] | None:
    """Where to ask, and what."""
    known, flags = ["--chip", "--pin", "--target"], ["--json"]
    if command == "set":
        known.append("--fade")
        flags.append("--temporary")
    options: dict[str, str] = {}
    words, rest = [], iter(arguments)
    for argument in rest:
        name, has_value, value = argument.partition("=")
        if name in known:
            options[name] = value if has_value else next(rest, "")
        elif not argument.startswith("-") or argument[1:2].isdigit():
            words.append(argument)
        elif argument not in flags:
            return None
    if not all(options.values()) or any(len(argument) > 1000 for argument in arguments):
        return None
    request: dict[str, object] = {"do": command}
    if command == "set":
        if not words:
            return None
        request |= {"level": words.pop(), "fade": options.pop("--fade", None)}
        if "--temporary" in arguments:
            request |= TEMPORARY
    if (target := options.pop("--target", "board").lower()) not in ("board", "sim"):
        return None
    if len(words) == 1 and not options:
        fingerprint = profile_fingerprint(words[0])
        return folders_labelled(target, fingerprint), request | {"mark": fingerprint}
    if not words and len(options) == 2 and options["--pin"].isdigit():
        return folders_named(f"{target}-{options['--pin']}"), request | {"chip": options["--chip"]}
    return None
