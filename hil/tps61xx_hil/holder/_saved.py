"""What outlasts a holder: the last lit level, and a service's last profile that worked."""

import json
import os
import zlib
from contextlib import suppress
from pathlib import Path

from .._files import draft_of
from ..profile import parse_profile
from ._setup import Setup, setup_of
from ._wire import profile_fingerprint

FORMAT = 1
_LARGEST = 4096  # bytes


def saved_path(name: str) -> Path:
    state = os.environ.get("XDG_STATE_HOME", "")
    folder = state if os.path.isabs(state) else os.path.expanduser("~/.local/state")
    return Path(folder, "tps61xx", f"{name}.json")


def load(path: Path) -> float | str:
    """The brightness, or why there is none."""
    try:
        with path.open("rb") as file:
            saved = json.loads(file.read(_LARGEST))
        version, brightness = saved["format"], saved.get("brightness")
        if version > FORMAT:
            return f"{path} is from a newer release"
        if version == FORMAT and type(brightness) in (int, float) and 0 < brightness <= 1:
            return float(brightness)
    except FileNotFoundError:
        return f"no level has been saved in {path}"
    except OSError as error:
        return f"cannot read {path} ({error.strerror})"
    except (ValueError, TypeError, KeyError, RecursionError):
        pass
    return f"{path} is damaged"


def save(path: Path, **values: object) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with draft_of(path) as draft:
        draft.write_text(json.dumps({"format": FORMAT} | values) + "\n")


def profile_path(target: str, source: str) -> Path:
    """Named after the profile's path, which is all that is known of one that cannot be read."""
    return saved_path(f"{target}-profile-{zlib.crc32(os.fsencode(source)):08x}")


def earlier_setup(target: str, source: str) -> Setup | None:
    """From the profile that last lit the light, if the file is no longer that."""
    fingerprint = profile_fingerprint(source) if os.access(source, os.R_OK) else "unreadable"
    with suppress(OSError, ValueError, TypeError, KeyError, RecursionError):
        kept = json.loads(profile_path(target, source).read_bytes())
        if kept["format"] == FORMAT and kept["fingerprint"] != fingerprint:
            return setup_of(parse_profile(kept["text"], source), target, source, fingerprint)
    return None
