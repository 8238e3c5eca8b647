"""`tps61xx decode`, from a file to what it says."""

import random

import pytest

from capture.writers import WRITERS
from datasheet import ENTRY, burst, idle, off, one_burst, pwm, signal, trace_of, two_bytes
from helpers import cli
from tps61xx_hil import Signal, Trace

FRAMES = ENTRY + two_bytes(14) + idle(1000, two_bytes(31, rfa=1)[:-1] + [512]) + off(3000)


def channels(**signals):
    return Trace(
        signals, 0, max(s.edges_ns[-1] for s in signals.values() if s.edges_ns) + 1_000_000
    )


def test_the_timeline(decode):
    result = decode(trace_of(FRAMES[:-1], "D0"))
    assert [line.split(" ms  ")[1] for line in result.output.splitlines() if " ms  " in line] == [
        "start-up",
        "EasyScale mode",
        "frame: code 14, 25.0% of full scale",
        "frame: code 31, 100.0% of full scale, acknowledged",
        "shutdown",
    ]
    assert result.exit_code == 0


def test_json_is_in_si_units(decode):
    frames = decode(trace_of(FRAMES, "D0"), "--json", chip="tps61165drvr").json["frames"]
    assert frames[0] == {"time": pytest.approx(5422.5e-6), "code": 14, "level": 0.25, "ack": False}


MISTAKES = {
    None: lambda frame, code: frame(code),
    "ratio": lambda frame, code: frame(code, short=4, long=6.5),
    "too-short": lambda frame, code: frame(code, short=1.2, long=6),
    "address": lambda frame, code: frame(code, address=0x70),
    "framing": lambda frame, code: (one_burst if frame is two_bytes else two_bytes)(code),
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize(("chip", "frame"), [("TPS61165", two_bytes), ("TPS61163A", one_burst)])
def test_random_traffic_in_every_format(decode, writer, chip, frame):
    choose, phases, codes, kinds = random.Random(writer + chip), list(ENTRY), [], set()
    for n in range(6):
        code, mistake = choose.randint(1, 31), choose.choice([None, *MISTAKES]) if n else None
        phases += idle(500, MISTAKES[mistake](frame, code))
        if mistake not in ("address", "framing"):
            codes.append(code)
        kinds |= {mistake} - {None}
    trace = trace_of(phases, "D0", lead_us=200, tail_us=500)
    result = decode(trace, "--json", chip=chip, writer=writer)
    assert [found["code"] for found in result.json["frames"]] == codes
    assert {violation["kind"] for violation in result.json["violations"]} == kinds
    assert result.exit_code == (1 if kinds else 0)


def test_repeats_are_grouped_with_their_cause(decode):
    result = decode(trace_of(ENTRY + idle(900, two_bytes(9, short=20, long=30)) * 5, "D0"))
    assert "5 times: ratio: 1.5, must be at least 2 Likely cause: the long phase" in result.words
    assert (result.exit_code, result.output.count("Violation at")) == (1, 1)


def test_a_coarse_capture_is_uncertain_and_says_what_rate_would_do(decode):
    result = decode(trace_of(FRAMES, "D0"), rate_hz=1_000_000)
    assert result.exit_code == 0
    assert "Uncertain" in result.output
    assert "12 MHz" in result.words
    assert "Uncertain" not in decode(trace_of(FRAMES, "D0"), rate_hz=12_000_000).output


def test_pwm_is_told_in_stretches_and_a_fade_as_one(decode):
    ramp = [us for n in range(20, 80) for us in pwm(20e3, n / 100, 10)]
    result = decode(trace_of(pwm(20e3, 0.1, 500) + ramp + pwm(10e3, 0.9, 300), "D0"), "--json")
    stretches = [((s["frequency"] or [0])[0], *s["duty"]) for s in result.json["pwm"]]
    expected = [(20e3, 0.1, 0.1), (20e3, 0.2, 0.79), (10e3, 0.9, 0.9), (0, 1, 1)]
    assert stretches == [pytest.approx(stretch, rel=0.01) for stretch in expected]
    assert result.exit_code == 0


def test_the_channel_that_fits_is_taken(decode):
    clock, frames = signal(pwm(50e3, 0.5, 300)), signal(FRAMES)
    for trace in channels(D0=clock, D1=frames, D2=Signal(1)), channels(D0=frames, CTRL=frames):
        result = decode(trace, "--json").json
        assert (result["channels"], len(result["frames"])) == ({"ctrl": list(trace.signals)[1]}, 2)


def test_channels_that_fit_alike_are_listed(decode):
    trace = channels(A=signal(FRAMES), B=signal(ENTRY + two_bytes(5)))
    result = decode(trace)
    assert result.exit_code == 2
    assert "--channel NAME from the channels A (77 edges), B" in result.words
    for choice in ("B", "1", "ctrl=B"):
        assert decode(trace, "--channel", choice, "--json").json["frames"][0]["code"] == 5


@pytest.mark.parametrize("choices", [(), ("--channel", "en=D1", "--channel", "pwm=D0")])
def test_a_chip_with_two_pins(decode, choices):
    trace = channels(D0=signal(pwm(1e3, 0.3, 30), 1000), D1=signal([20_000], 5000))
    result = decode(trace, "--json", *choices, chip="TPS61183").json
    assert result["channels"] == {"pwm": "D0", "en": "D1"}
    assert [(e["kind"], e["time"]) for e in result["events"]] == [
        ("start-up", 0.005),
        ("shutdown", 0.025),
    ]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--channel", "en=D0"), "has no pin 'en'"),
        (("--channel", "D0", "--channel", "D1"), "one channel"),
        (("--plot", "picture.jpg"), ".png or .svg"),
        (("--threshold", "high"), "3.3V"),
    ],
)
def test_a_wrong_call(decode, options, words):
    result = decode(trace_of(FRAMES, "D0"), *options)
    assert result.exit_code == 2
    assert words in result.words


@pytest.mark.parametrize(
    "content", [b"", b"PK\x03\x04cut", b"\x89PNG\r\n\x1a\n" + bytes(range(256))]
)
def test_an_unreadable_file_gets_one_line(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    result = cli("decode", tmp_path / "file", "--chip", "TPS61165", "--json")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)


@pytest.mark.parametrize(
    ("phases", "words"),
    [
        (FRAMES, "first frame: code 14"),
        (ENTRY + burst("0111"), "first violation: bits: 5"),
        (pwm(20e3, 0.25, 5000), "duty 25.00%"),
    ],
)
def test_the_plot(decode, tmp_path, phases, words):
    for name in ("plot.svg", "plot.PNG"):
        decode(trace_of(phases, "D0"), "--plot", tmp_path / name)
    assert words in (tmp_path / "plot.svg").read_text()
    assert (tmp_path / "plot.PNG").read_bytes()[:4] == b"\x89PNG"


def test_a_tps6116xas_pins_are_told_by_what_they_carry(decode):
    frames = signal(ENTRY + idle(900, one_burst(7, short=20, long=25)) * 2)
    result = decode(channels(D0=signal([20_000], 1000), D1=frames), "--json", chip="TPS61163A").json
    assert result["channels"] == {"en": "D1", "pwm": "D0"}
    assert {violation["kind"] for violation in result["violations"]} == {"ratio"}


STEPS = ENTRY + [us for code in (5, 6, 7) for us in idle(10_000, two_bytes(code))]


@pytest.mark.parametrize(
    ("options", "codes"),
    [
        (("--from", "20ms"), [6, 7]),
        (("--from", "-1s", "--to", "0.03"), [5, 6]),
        (("--from", "20 ms", "--to", "30ms"), [6]),
    ],
)
def test_from_and_to_narrow_the_timeline_but_not_the_verdict(decode, options, codes):
    trace = trace_of(STEPS + idle(10_000, two_bytes(8, address=0x70)), "D0")
    result, text = decode(trace, "--json", *options), decode(trace, *options).output
    assert [frame["code"] for frame in result.json["frames"]] == codes
    assert [code for code in (5, 6, 7) if f"code {code}" in text] == codes
    assert ("start-up" in text) == (5 in codes)
    assert bool(result.json["events"]) == (5 in codes)
    assert (result.exit_code, result.json["violations"][0]["kind"]) == (1, "address")


def test_from_and_to_narrow_the_plot(decode, tmp_path, mocker):
    plot_trace = mocker.patch("tps61xx_hil._plot.plot_trace")
    decode(trace_of(STEPS, "D0"), "--from", "20ms", "--to", "30ms", "--plot", tmp_path / "a.png")
    assert plot_trace.call_args.args[2] == (20_000_000, 30_000_000)


def test_pwm_that_began_earlier_is_shown(decode):
    result = decode(trace_of(pwm(20e3, 0.3, 600), "D0"), "--from", "20ms", "--to", "21ms")
    assert "PWM 20 kHz, duty 30 %" in result.output


@pytest.mark.parametrize("options", [("--from", "1s"), ("--to", "0"), ("--from=2ms", "--to=1ms")])
def test_a_span_with_nothing_in_it_is_refused(decode, options):
    result = decode(trace_of(FRAMES, "D0"), *options)
    assert result.exit_code == 2
    assert "the capture runs from 0 s to" in result.words


@pytest.mark.parametrize(
    ("chip", "trace", "words"),
    [
        ("TPS61165", Trace({"D0": Signal(0)}, 0, 10**8), "flat (CTRL stays low)"),
        ("TPS61183", Trace({"EN": Signal(1)}, 0, 10**8), "EN stays high"),
        ("TPS61165", trace_of([], "D0", tail_us=500), "too short"),
        ("TPS61165", trace_of(pwm(1e3, 0.5, 3)[:-1], "D0", lead_us=100), "too short"),
        ("TPS61165", trace_of(pwm(100, 0.5, 3)[:-1], "D0", tail_us=4000), "too short"),
        ("TPS61163A", trace_of(pwm(50e3, 0.5, 2), "PWM"), "too short"),
        ("TPS61165", Trace({"D0": signal(two_bytes(9)[1:20], 900, 1)}, 0, 10**6), "too short"),
    ],
)
def test_what_shows_too_little_does_not_pass(decode, chip, trace, words):
    result, as_json = decode(trace, chip=chip), decode(trace, "--json", chip=chip)
    assert result.exit_code == 2
    assert words in result.stderr
    assert "Violations" not in result.stdout
    assert as_json.exit_code == 2
    assert words in as_json.json["unjudged"]


@pytest.mark.parametrize(
    ("chip", "trace"),
    [
        ("TPS61165", trace_of([], "D0")),  # switched on
        ("TPS61183", trace_of([], "EN")),
        ("TPS61165", trace_of([5000, 3000], "D0")),  # and restarted
        ("TPS61165", trace_of(pwm(20e3, 0.5, 3), "D0", tail_us=1)),
        ("TPS61163A", trace_of(pwm(50e3, 0.5, 3), "PWM", tail_us=1)),
        ("TPS61165", trace_of(pwm(10, 0.5, 3), "D0")),  # blinks
        ("TPS61183", trace_of(pwm(15, 0.5, 5), "PWM")),
    ],
)
def test_the_least_that_passes(decode, chip, trace):
    result = decode(trace, "--json", chip=chip, writer="saleae_2")
    assert (result.exit_code, result.json["unjudged"]) == (0, None)


def test_channels_that_are_all_flat_are_said_to_be(decode):
    result = decode(Trace({"D0": Signal(1), "D1": Signal(0)}, 0, 10**6))
    assert result.exit_code == 2
    assert "every channel is flat" in result.words


def test_slow_pwm_is_named_once_on_one_screen(decode):
    result = decode(trace_of(pwm(100, 0.5, 50)[:-1], "D0"), writer="saleae_2")
    assert "100 Hz, must be at least 5 kHz" in result.words
    assert "shuts down in every cycle" in result.words
    assert result.exit_code == 1
    assert "Violations: 1." in result.output
    assert len(result.output.splitlines()) < 20


def test_a_capture_of_frames_alone_says_that_the_entry_was_not_seen(decode):
    result = decode(Trace({"D0": signal(two_bytes(9)[1:], 900, 1)}, 0, 2_000_000))
    assert result.exit_code == 0
    assert "the entry is taken as good" in result.output


def test_a_plot_never_overwrites_the_capture(tmp_path):
    (path := tmp_path / "capture.svg").write_text("t [us],A\n0,0\n1,1\n")
    result = cli("decode", path, "--chip", "TPS61165", "--plot", path)
    assert result.exit_code == 2
    assert path.read_text().startswith("t [us]")
