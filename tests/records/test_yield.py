"""How `summary` counts units and their causes."""

import pytest

from helpers import cli
from tps61xx_hil._records import Run, Summary, append_to_log, summarise
from tps61xx_hil.rig import Check, Report

OLD_LOG = """\
started,format,serial,verdict,likely_cause
2026-03-01T10:00:00+00:00,1,A,failed,wrong resistor: the current is 0.50 times its level
2026-03-01T10:01:00+00:00,1,B,failed,see the failed checks
2026-03-01T10:02:00+00:00,1,C,nothing observed,
"""


def test_a_unit_that_passes_and_then_fails_is_not_good():
    summary = Summary([Run("A", "passed"), Run("A", "failed", "open LED string")], [], [])
    assert (summary.first_passes, summary.final_passes) == (1, 0)
    assert summary.failures == {"open LED string": 1}


def test_new_rows_count_by_their_group_and_older_ones_as_they_did(tmp_path):
    (log := tmp_path / "log.csv").write_text(OLD_LOG)
    report = Report("mine", "TPS61165", "board", serial="D", cause_group="wrong resistor")
    report.checks = [Check("current", "failed", "")]
    report.likely_cause = "in other words: r_set is near 2 ohm"
    append_to_log(log, report)
    assert summarise(log).failures == {
        "wrong resistor": 2,
        "nothing observed": 1,
        "see the failed checks": 1,
    }


def test_runs_off_a_real_board_are_warned_of(tmp_path):
    log = tmp_path / "log.csv"
    for target in "board", "sim", "emulator":
        append_to_log(log, Report("mine", "TPS61165", target, checks=[Check("mode", "passed", "")]))
    assert "Warning: 2 of 3 runs were not on a real board" in cli("summary", log).words


@pytest.mark.parametrize("name", ["spread.pdf", "log.svg"])
def test_a_plot_is_a_picture_and_never_replaces_the_log(tmp_path, name):
    (log := tmp_path / "log.svg").write_text(OLD_LOG)
    assert cli("summary", log, "--plot", tmp_path / name).exit_code == 2
    assert log.read_text() == OLD_LOG
