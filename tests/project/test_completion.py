"""Completion, by the manual's line in a real bash."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")


def offered(typed):
    line = re.search(r"eval .*_TPS61XX_COMPLETE.*\"", (ROOT / "README.md").read_text())[0]
    words = [f"'{word}'" for word in typed.split(" ")]
    script = f"""{line}
        compopt() {{ echo "$2"; }}  # which works only at a real prompt
        COMP_WORDS=({" ".join(words)}) COMP_CWORD={len(words) - 1}
        _tps61xx_completion tps61xx
        echo "${{COMPREPLY[@]}}"
    """
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.check_output(["bash", "-c", script], env=os.environ | {"PATH": path}).split()


@pytest.mark.parametrize(
    "command", ["boards", "check", "get", "install", "run", "serve", "set", "station", "verify"]
)
def test_the_boards_names_are_offered(command):
    assert offered(f"tps61xx {command} PI-") == [b"pi-tps61165", b"pi-tps61185"]


def test_any_other_word_is_left_to_the_shell_as_a_file():
    assert offered("tps61xx check ./my") == [b"default"]
