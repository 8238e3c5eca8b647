"""Tables as people save them."""

from pathlib import Path
from typing import Any

import pytest

from capture.traces import edges, from_phases, read_text
from capture.writers import owon
from tps61xx_hil.capture import _text_file, read_capture
from tps61xx_hil.errors import InputError

HEADER, ROWS = "Time [µs],CTRL\n", "-2.5,0\n0,1\n7.5,0\n10,1\n1200,1\n"
CLEAN = HEADER + ROWS
EXPECTED = (0, [0, 7500, 10_000])
SECONDS = "-2.5e-6,0\n0,1\n7.5e-6,0\n1e-5,1\n1.2e-3,1\n"
SAVED = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": HEADER + '"-2,5",0\n0,1\n"7,5",0\n10,1\n1200,1\n',
    "spaces": CLEAN.replace(",", "   "),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "title": "Board 2, second try\n\n" + CLEAN,
    "title that is a number": "2026\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,\n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "remarks": "# bench\n# " + CLEAN.replace("10,1", "# rising\n10,1") + "FRAME-END\n",
    "capitals": CLEAN.upper(),
    "unit in the name": "t_us,CTRL\n" + ROWS,
    "row of units": "Time,CTRL\n(us),(V)\n" + ROWS,
    "seconds unsaid": "time,CTRL\n" + SECONDS,
    "words": CLEAN.replace(",0", ",Low").replace(",1", ",HIGH"),
    "volts": CLEAN.replace(",1", ",3.3"),
    "time last": "CTRL,Time (us)\n0,-2.5\n1,0\n0,7.5\n1,10\n1,1200\n",
    "numbered rows": "," + HEADER + "".join(f"{n},{r}\n" for n, r in enumerate(ROWS.split())),
    "notes": HEADER.replace("\n", ",Note\n") + ROWS.replace("\n", ',"a, b"\n'),
    "drawn as steps": HEADER + "-2.5,0\n0,0\n0,1\n7.5,1\n7.5,0\n10,0\n10,1\n1200,1\n",
}


@pytest.mark.parametrize("form", SAVED)
def test_form_makes_no_difference(tmp_path: Path, form: str) -> None:
    trace = read_text(tmp_path, SAVED[form])
    assert edges(trace) == {"CTRL": EXPECTED}
    assert (trace.start_ns, trace.end_ns, trace.resolution_ns) == (-2500, 1_200_000, 0)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encoding_makes_no_difference(tmp_path: Path, encoding: str) -> None:
    assert edges(read_text(tmp_path, CLEAN, encoding)) == {"CTRL": EXPECTED}


@pytest.mark.parametrize(
    "text, flag, options, edges_ns",
    [
        ("CTRL\n0\n1\n1\n0\n", "--sample-rate", {"sample_rate_hz": 1e6}, [1000, 3000]),
        ("Sample,D0\n0,0\n4,1\n9,0\n", "--sample-rate", {"sample_rate_hz": 1e6}, [4000, 9000]),
        ("0,0\n4,1\n9,0\n", "--sample-rate", {"sample_rate_hz": 1e6}, [4000, 9000]),
        ("0,0\n4,1\n9,0\n", "--time-unit", {"time_unit": "ns"}, [4, 9]),
        ("time,D0\n0,0\n2.5,1\n10,0\n", "--time-unit", {"time_unit": "us"}, [2500, 10_000]),
        ("nanoseconds,logic\n41,0\n1025,1\n", "--sample-rate", {"sample_rate_hz": 24e6}, [1000]),
    ],
)
def test_a_flag_settles_the_time_base(
    tmp_path: Path, text: str, flag: str, options: dict[str, Any], edges_ns: list[int]
) -> None:
    with pytest.raises(InputError, match=flag):
        read_text(tmp_path, text)
    assert list(edges(read_text(tmp_path, text, **options)).values()) == [(0, edges_ns)]


def test_a_flag_may_not_contradict_the_file(tmp_path: Path) -> None:
    with pytest.raises(InputError, match="in us: leave out --time-unit"):
        read_text(tmp_path, CLEAN, time_unit="ms")
    with pytest.raises(InputError, match="1 MHz: leave out --sample-rate"):
        read_text(tmp_path, "; Samplerate: 1 MHz\nlogic\n0\n1\n", sample_rate_hz=2e6)


def test_unix_times_keep_their_nanoseconds(tmp_path: Path) -> None:
    trace = read_text(tmp_path, "Time [s],D0\n1767225600.000000001,0\n1767225600.000002502,1\n")
    assert edges(trace) == {"D0": (0, [1_767_225_600_000_002_502])}


def test_rigol_counts_from_its_index(tmp_path: Path) -> None:
    text = "X,CH1,Start,Increment,\nSequence,Volt,-1e-4,2e-6,\n22,0.0,\n23,3.0,\n24,3.0,\n"
    assert edges(read_text(tmp_path, text)) == {"CH1": (0, [-54_000])}


def test_owon_gives_an_interval_and_millivolts(tmp_path: Path) -> None:
    owon(from_phases([4000, 6000, 8000, 2000]), tmp_path / "a.csv", 5_000_000)
    trace = read_capture(tmp_path / "a.csv", channels=["ctrl"])
    assert edges(trace) == {"CTRL_Voltage(mV)": (1, [4000, 10_000, 18_000])}
    assert trace.resolution_ns == 200


@pytest.mark.parametrize(
    "line",
    [
        "Time interval :;2,00uS",
        "TIME INTERVAL;0,002mS",
        "Sample Interval;2e-06",
        "Sample Interval;CH1:0.000002",
        "Sampling period (ns);2000",
        "# dt = 2 µs",
        "XIncrement: +2.0E-6 s",
    ],
)
@pytest.mark.parametrize("rows", ["index;A\n0;0\n1;3\n2;3\n3;0\n", "B;A\n3;0\n3;3\n3;3\n3;0\n"])
def test_an_interval_in_the_header(tmp_path: Path, line: str, rows: str) -> None:
    assert edges(read_text(tmp_path, f"{line}\n\n{rows}"))["A"] == (0, [2000, 6000])


@pytest.mark.parametrize("value", ["0uS", "2 parsecs", "1.2.3us", "-2us", "1e999", "?"])
def test_an_unusable_interval_asks_for_the_rate(tmp_path: Path, value: str) -> None:
    with pytest.raises(InputError, match="--sample-rate"):
        read_text(tmp_path, f"Time interval :,{value}\n\nindex,A\n0,0\n1,3\n2,3\n")


def test_times_overrule_an_interval(tmp_path: Path) -> None:
    assert edges(read_text(tmp_path, "Sample Interval,1e-9\n" + CLEAN)) == {"CTRL": EXPECTED}


def test_settings_beside_the_samples_give_their_units(tmp_path: Path) -> None:
    text = "Record Length,4,Points,0,300\nHorizontal Units,ms,,1,300\nVertical Units,mV,,2,300\n"
    trace = read_text(tmp_path, text + ",,,3,300\n")
    assert (edges(trace), trace.end_ns) == ({"0": (0, [])}, 3_000_000)


@pytest.mark.parametrize(
    "text",
    [
        "Time [s],Packet ID,MOSI,MISO\n0.1,0,1,0\n0.2,1,0,0\n",
        "Time [s];Value;Parity Error;Framing Error\n0,1;1;;\n0,2;0;;\n",
        "Time [s], Analyzer Name, Decoded Protocol Result\n0.1,I2C,Write\n0.2,I2C,Read\n",
        'name,type,start_time,duration,"data"\n"SPI","result",0.1,1e-6,0x01\n',
        "Id,Time[ns],0:UART: RX/TX\n1,1000,41\n2,2000,10\n",
    ],
)
def test_a_protocol_analysers_results_are_refused(tmp_path: Path, text: str) -> None:
    with pytest.raises(InputError, match="analyser's results.*export the raw data"):
        read_text(tmp_path, text)


def test_wires_may_be_named_as_a_bus_is(tmp_path: Path) -> None:
    trace = read_text(tmp_path, "t [ns],Address,Data,Read/Write,ACK\n0,0,0,0,0\n5,1,1,1,1\n")
    assert list(trace.signals) == ["Address", "Data", "Read/Write", "ACK"]


def test_sigrok_labels_that_are_numbers_are_no_sample(tmp_path: Path) -> None:
    text = "; Channels (3/8): 0, 1, 2\n; Samplerate: 1 MHz\n0,1,2\n1,0,0\n1,0,1\n"
    assert edges(read_text(tmp_path, text)) == {"0": (1, []), "1": (0, []), "2": (0, [1000])}


def test_an_empty_cell_holds_the_level(tmp_path: Path) -> None:
    trace = read_text(tmp_path, "t [ns],A,B\n0,,1\n1,1,\n2,,0\n3,0,\n")
    assert edges(trace) == {"A": (1, [3]), "B": (1, [2])}


def test_data_may_start_late_and_stop_early_but_have_no_gap(tmp_path: Path) -> None:
    text = "t [ns],A,B\n0,X,1\n1,1,X\n2,0,1\n3,X,1\n900,X,1\n"
    trace = read_text(tmp_path, text, channels=["A"])
    assert (edges(trace), trace.end_ns) == ({"A": (1, [2])}, 3)
    with pytest.raises(InputError, match="channel B has a gap .* at 1 ns"):
        read_text(tmp_path, text)


@pytest.mark.parametrize(
    "text, message",
    [
        (CLEAN + "1300", "line 7: .*cut off"),
        (CLEAN + "1300,", "line 7: .*cut off"),
        ("t [s],V\n0,1.5e-02\n1,1.5e-02\n2,1.5", "line 4: .*cut off"),
        (CLEAN.replace("0\n10", "010"), "line 4: expected 2 values"),
        (CLEAN.replace("7.5,0", "7.5,n/a"), "line 4: 'n/a' is not a number"),
        (CLEAN.replace("7.5", "#DIV/0!"), "line 4: '#DIV/0!' is not a time"),
        (CLEAN.replace("7.5", ""), "line 4: the time is missing"),
        (CLEAN.replace("-2.5", "about 2"), "'about 2' in the first row"),
        (CLEAN.replace("1200", "1e30"), "line 6: .*out of range"),
        (CLEAN + ROWS, "line 7: time runs backwards"),
        (HEADER + "0,0\n" + "1,1\n" * 9, "too few digits"),
        (HEADER + "0,0,0\n2,5,1\n", "3 values under 2 headings"),
        ("Volt\n0,1\n3,3\n3,2\n", "decimal commas"),
        (HEADER + ",0\n,1\n", "is empty"),
        ("; Samplerate: 1 MHz\nseconds,logic\n1,0\n9,1\n", "too coarse"),
        ("CTRL,Time (us)\n0,0\n1\n0,2\n1,3\n", "line 3: expected 2 values"),
        ("Record Length,4,,(1),0\nSource,A,,0,1\nProbe,1,,1,0\n,,,2,1\n", r"'\(1\)' in the first"),
        (HEADER, "not a capture"),
        pytest.param(("0," * 1030 + "\n") * 3, "over 1024 columns", id="a row a channel"),
    ],
)
def test_a_spoilt_table_is_refused(tmp_path: Path, text: str, message: str) -> None:
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, text)


SAMPLES = "".join(f"{n},{n}e-06,{3.2 if n % 4 > 1 else 0.04}\n" for n in range(6))
HANTEK = "#CHANNEL:CH1\n#SIZE=6\nIndex,Time(s),Volt(V)\n" + SAMPLES


@pytest.mark.parametrize("words", ["\nCH2 OFF\n\nCH3 OFF\n", "CH2 OFF", "End,of,data,here\n"])
@pytest.mark.parametrize("delimiter", [",", " ", "\t"])
def test_words_after_the_last_row_end_the_table(tmp_path: Path, words: str, delimiter: str) -> None:
    text = (HANTEK + words).replace(",", delimiter)
    assert edges(read_text(tmp_path, text)) == {"Volt(V)": (0, [2000, 4000])}


@pytest.mark.parametrize("block_chars", [10, 10_000])
@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("6,6e-06\nCH2 OFF\n", "line 10: .*cut off"),
        ("6,6e-06\n", "line 10: .*cut off"),
        ("overrun\n\n\n6,6e-06,3.2\n7,7e-06,3.2\n", "line 10: .*'overrun'"),
        ("6,lost,3.2\n", "line 10: 'lost' is not a time"),
        ("6,1e-06,3.2\nCH2 OFF\n", "line 10: time runs backwards"),
    ],
)
def test_words_hide_no_damage(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, block_chars: int, rest: str, message: str
) -> None:
    monkeypatch.setattr(_text_file, "_BLOCK_CHARS", block_chars)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, HANTEK + rest)


@pytest.mark.parametrize("clock", ["0.000002000S", "2.00uS", "2.uS"])
def test_hanteks_clock_is_the_interval(tmp_path: Path, clock: str) -> None:
    text = f"#CHANNEL:CH1\n#CLOCK={clock}\n#SIZE=4\n#UNITS:V\n\n0.1\n3.2\n3.2\n0.1\n\nCH2 OFF\n"
    assert list(edges(read_text(tmp_path, text)).values()) == [(0, [2000, 6000])]


WAVEFORMS = "#Digilent WaveForms Logic Analyzer Raw Data\n#Sample rate: 1e+06Hz\n\n"
BUS = "0,4\n1e-06,5\n2e-06,5\n3e-06,4\n"


@pytest.mark.parametrize(
    "head", [WAVEFORMS + "Time (s),Port A", WAVEFORMS, "Time (s),Data", "t [s],Bus", "t [s],D7-D0"]
)
@pytest.mark.parametrize("options", [{}, {"threshold_v": 4.5}, {"channels": ["0"]}])
def test_a_buss_value_is_no_voltage(tmp_path: Path, head: str, options: dict[str, Any]) -> None:
    with pytest.raises(InputError, match="a bus's value.*column of its own"):
        read_text(tmp_path, f"{head}\n{BUS}", **options)


def test_a_bus_beside_single_lines_is_left_out(tmp_path: Path) -> None:
    text = WAVEFORMS + "Time (s),Count,DIO 0\n0,4,0\n1e-06,5,1\n2e-06,0,1\n"
    assert edges(read_text(tmp_path, text)) == {"DIO 0": (0, [1000])}


@pytest.mark.parametrize(("name", "high"), [("Data", "3.3"), ("Data (V)", "3"), ("Data", "1")])
def test_a_name_alone_makes_no_bus(tmp_path: Path, name: str, high: str) -> None:
    trace = read_text(tmp_path, f"t [ns],{name}\n0,0\n1,{high}\n2,{high}\n3,0\n")
    assert edges(trace) == {name: (0, [1, 3])}


def test_dsviews_csv(tmp_path: Path) -> None:
    head = "; CSV, generated by libsigrok4DSL 0.2.0\n; Channels (2/16)\n; Sample rate: 1 MHz\n"
    trace = read_text(tmp_path, head + "Time(s), 0, 1\n0,0,1\n3e-06,1,1\n8e-06,0,1\n")
    assert edges(trace) == {"0": (0, [3000, 8000]), "1": (1, [])}
