"""Telling a stale driver on a board by its content, on a stand-in for CircuitPython's REPL."""

import subprocess
import sys

import pytest

from tps61xx_hil import BoardError
from tps61xx_hil._link import install, lend_driver


class DriveRepl:
    """Runs the code in a bare CPython, whose `lib` is on the drive."""

    firmware = "circuitpython"

    def __init__(self, drive):
        self.lib = drive / "lib"

    def eval(self, expression, seconds=0):
        assert "platform" in expression
        return "RP2040"

    def exec(self, source, seconds=0):
        if source.startswith("from tps61xx import"):  # CPython has no `microcontroller`
            return ""
        source = f"import sys; sys.path[:0] = [{str(self.lib)!r}]\n{source}"
        command = [sys.executable, "-ISB", "-c", source]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_a_copy_with_this_version_but_other_content_is_stale_and_install_replaces_it(tmp_path):
    repl, folder = DriveRepl(tmp_path), tmp_path / "lib/tps61xx"
    (folder / "hal").mkdir(parents=True)
    (folder / "hal/_of_an_earlier_release.py").touch()
    for spoil in (
        lambda path: path.write_text(f"{path.read_text()}\n"),
        lambda path: path.unlink(),
    ):
        assert install(repl, "TPS61165", tmp_path) == str(folder)
        lend_driver(repl)
        spoil(folder / "hal/pio.py")
        with pytest.raises(BoardError, match="run `tps61xx install`"):
            lend_driver(repl)
    names = {path.name for path in folder.glob("hal/*")}
    assert "_circuitpython.py" in names
    assert names & {"_rp2.py", "_of_an_earlier_release.py"} == set()
