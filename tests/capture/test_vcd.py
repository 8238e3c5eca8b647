"""Value change dumps, read and written."""

from array import array
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from capture.traces import edges, read_text
from tps61xx_hil.capture import read_capture, write_vcd
from tps61xx_hil.errors import InputError
from tps61xx_hil.trace import Signal, Trace

SIMULATED = """$timescale 10ns $end
$scope module top $end
$var wire 1 # ctrl $end $var reg 8 $ code [7:0] $end $var real 1 % volts $end
$var wire 1 ( idle $end
$scope module led $end $var wire 1 # ctrl $end $var wire 1 !! en $end $upscope $end
$upscope $end
$enddefinitions $end
#0 $dumpvars x# bxxxxxxxx $ r0.5 % b0 !! x( $end
#1 0#
#2 z# b101 $ $comment 0# $end
#3 0# 1# b1 !!
#4 0#
#9
"""


def test_a_simulator_dump(tmp_path: Path) -> None:
    trace = read_text(tmp_path, SIMULATED)
    ctrl = (0, [20, 40])
    assert edges(trace) == {"top.ctrl": ctrl, "top.led.ctrl": ctrl, "en": (0, [30])}
    assert (trace.start_ns, trace.end_ns, trace.resolution_ns) == (0, 90, 0)


def test_a_missing_timescale_takes_the_flag(tmp_path: Path) -> None:
    text = SIMULATED.partition("\n")[2]
    with pytest.raises(InputError, match="--time-unit"):
        read_text(tmp_path, text)
    assert read_text(tmp_path, text, time_unit="us").end_ns == 9000


@pytest.mark.parametrize(
    "text, message",
    [
        (SIMULATED[:60], r"\$end is missing"),
        (SIMULATED[:21], r"\$enddefinitions is missing"),
        (SIMULATED + "#5", "'#5' cannot follow #9"),
        (SIMULATED + "1", "'1' after #9 is no value change"),
        (SIMULATED + "1?", "is no value change"),
        (SIMULATED + "#9999999999999999999", "out of range"),
        (SIMULATED + "x# #10 1#", "gap of unknown level at 90 ns"),
        (SIMULATED.replace("10ns", "fast"), "'fast' is unreadable"),
    ],
)
def test_a_spoilt_dump_is_refused(tmp_path: Path, text: str, message: str) -> None:
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, text)


@settings(derandomize=True, database=None, deadline=None, max_examples=50)
@given(
    pins=st.dictionaries(
        st.sampled_from(["ctrl", "CH 1 (V)", "$end", "50%20", "µC.D[0]"]),
        st.tuples(st.integers(0, 1), st.sets(st.integers(0, 50))),
        min_size=1,
    ),
    start_ns=st.integers(-(10**12), 10**12),
    resolution_ns=st.sampled_from([0.0, 1e9 / 24e6, 1000.0]),
)
def test_a_written_trace_reads_back(
    tmp_path_factory: pytest.TempPathFactory,
    pins: dict[str, tuple[int, set[int]]],
    start_ns: int,
    resolution_ns: float,
) -> None:
    signals = {
        name: Signal(initial, array("q", sorted(start_ns + time_ns for time_ns in times_ns)))
        for name, (initial, times_ns) in pins.items()
    }
    trace = Trace(signals, start_ns, start_ns + 50, resolution_ns)
    write_vcd(trace, path := tmp_path_factory.getbasetemp() / "written.vcd")
    assert read_capture(path) == trace


def test_a_dump_of_buses_alone_is_refused(tmp_path: Path) -> None:
    text = "$timescale 1ns $end $var reg 8 ! code $end $enddefinitions $end #0 b1 !"
    with pytest.raises(InputError, match="no channel of levels"):
        read_text(tmp_path, text)
