"""The last lit level, in a file such as `board-18.json`: `{"format": 1, "brightness": 0.4}`."""

import json
import os
from pathlib import Path

from .._files import draft_of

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


def save(path: Path, brightness: float) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with draft_of(path) as draft:
        draft.write_text(json.dumps({"format": FORMAT, "brightness": brightness}) + "\n")
