"""Writes a file whole or not at all, and words the failure."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError


@contextmanager
def trying_to(deed: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot {deed}: {error.strerror or error}") from None


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place and the permissions of `path` if the block ends."""
    draft = path.with_name(f".{path.name}.new")
    try:
        yield draft
        with draft.open("ab") as file:
            os.fsync(file.fileno())  # or a power cut could leave the new name with no data
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
