"""What firmware in the field sends: the timings of drivers that ship, and their usual slips."""

import pytest

from datasheet import ENTRY, idle, off, one_burst, pwm, sampled, trace_of, two_bytes
from tps61xx_hil import judge

# From the delay constants of public drivers, in microseconds: the entry's high and low, the high
# before the first frame, a bit's short and long phase, the marks, and the shutdown.
SENDERS = {
    "TI's Linux driver": ("TPS61165", 120, 280, 4, 3, 7, 4, 3000),
    "ZTE, Tegra": ("TPS61165", 200, 300, 500, 3, 9, 3, 3000),
    "ZTE, MSM": ("TPS61165", 300, 600, 700, 10, 40, 10, 3000),
    "Qualcomm": ("TPS61161", 190, 286, 1000, 33, 67, 4, 4000),
    "KT Tech": ("TPS61161", 100, 280, 1000, 2, 4, 4, 3000),
    "Foxconn": ("TPS61160", 100, 260, 1000, 2, 6, 2, 3000),
    "lcdpi": ("TPS61165", 120, 258, 1000, 4, 12, 16, 5000),
    "PSPi": ("TPS61160", 150, 300, 10, 10, 25, 10, 3000),
}


def frame(code, short, long, mark, address=0x72):
    phases = two_bytes(code, short=short, long=long, address=address)
    for n in (0, 17, 18, 35):
        phases[n] = mark
    return phases


def kinds(findings):
    return [finding["kind"] for finding in findings]


def codes(result):
    return [found["code"] for found in result.json["frames"]]


@pytest.mark.parametrize("sender", SENDERS)
def test_senders_that_ship_are_read(decode, sender):
    chip, high, low, wait, short, long, mark, shutdown = SENDERS[sender]
    start = [high, low, *idle(wait, frame(21, short, long, mark))]
    phases = start + idle(5000, frame(6, short, long, mark)) + off(shutdown) + start
    result = decode(trace_of(phases, "D0"), "--json", chip=chip, writer="saleae_2", rate_hz=10**9)
    assert codes(result) == [21, 6, 21]
    # lcdpi's entry is 2 us short at its nominal clock.
    assert kinds(result.json["violations"]) == (["entry-missed"] * 2 if sender == "lcdpi" else [])


@pytest.mark.parametrize(("chip", "send"), [("TPS61165", two_bytes), ("TPS61163A", one_burst)])
@pytest.mark.parametrize(
    ("entry", "limit"),
    [([120, 259], "t_es_det"), ([120, 161], "t_es_det"), ([90, 300], "t_es_delay")]
    + [([800, 300], "t_es_win"), ([20, 1, 100, 240], "t_es_det")],
)
@pytest.mark.parametrize("wait_us", [10, 2000])
def test_an_entry_a_little_short_may_be_missed(decode, chip, send, entry, limit, wait_us):
    trace = trace_of(entry + idle(wait_us, send(12)) + idle(3000, send(25)), "D0")
    result = decode(trace, "--json", chip=chip)
    (violation,) = result.json["violations"]
    assert (violation["kind"], violation["limit"]) == ("entry-missed", limit)
    assert "may be missed" in violation["cause"]
    assert codes(result) == [12, 25]
    assert result.exit_code == 1
    assert "as for a chip that takes the entry" in decode(trace, chip=chip).words


@pytest.mark.parametrize("entry", [[120, 159], [850, 300], []])
def test_an_entry_far_too_short_is_missed(decode, entry):
    result = decode(trace_of(entry + idle(2000, two_bytes(12)), "D0"), "--json")
    assert "was missed" in result.json["violations"][0]["cause"]
    assert codes(result) == []


def test_slow_bits_are_not_taken_for_a_short_entry(decode):
    result = decode(trace_of(idle(120, two_bytes(12, short=60, long=200)), "D0"), "--json")
    assert "was missed" in result.json["violations"][0]["cause"]


def test_the_frames_after_a_short_entry_are_judged(decode):
    result = decode(trace_of([120, 240, *two_bytes(0), *two_bytes(9)], "D0"), "--json")
    assert kinds(result.json["violations"]) == ["entry-missed", "rise-from-zero"]


def test_a_short_entry_excuses_no_other_start_up(decode):
    short, slow_pwm = [120, 240, *two_bytes(9)], pwm(5000, 0.1, 40)
    result = decode(trace_of(short + off(3000) + slow_pwm, "D0", tail_us=1), "--json")
    assert [e["mode"] for e in result.json["events"] if e["mode"]] == ["easyscale", "pwm"]
    assert kinds(result.json["violations"]) == ["entry-missed", "entry-accidental"]


@pytest.mark.parametrize(
    ("chip", "sent"),
    [
        ("TPS61165", two_bytes(14, short=8, long=20)),
        ("TPS61165", [*two_bytes(14, rfa=1)[:-1], 512]),
        ("TPS61158", two_bytes(14, short=5, long=15, address=0x58)),
        ("TPS61163A", one_burst(14)),
        ("TPS61163A", one_burst(15)),
    ],
)
@pytest.mark.parametrize("wait_us", [10, 5000])
def test_an_entry_that_runs_into_the_frame(decode, chip, sent, wait_us):
    phases = [120, 500 + sent[1], *sent[2:], *idle(wait_us, sent)]
    result = decode(trace_of(phases, "D0"), "--json", chip=chip)
    (violation,) = result.json["violations"]
    assert violation["kind"] == "entry-unended"
    assert "never rose between the entry and the frame" in violation["cause"]
    assert len(codes(result)) == 1  # the second


def test_a_first_bit_that_is_lost_after_a_good_entry_is_another_fault(decode):
    result = decode(trace_of(ENTRY + idle(100, two_bytes(14)[2:]), "D0"), "--json")
    assert kinds(result.json["violations"]) == ["framing"]


@pytest.mark.parametrize(("short", "mark"), [(2.2, 3.5), (4.5, 3.5), (5, 3)])
def test_a_tps61158_sent_to_quicker_than_by_ti_is_uncertain(decode, short, mark):
    trace = trace_of([120, 500, *idle(50, frame(9, short, 15, mark, 0x58))], "D0")
    result = decode(trace, "--json", chip="TPS61158", rate_hz=50_000_000)
    assert result.exit_code == 0
    assert kinds(result.json["uncertain"]) == ["too-quick"]
    assert result.json["sample_rate_needed"] is None
    assert "unconfirmed" in decode(trace, chip="TPS61158", rate_hz=50_000_000).words


@pytest.mark.parametrize("rate_hz", [3e6, 7e6, 1e9])
def test_a_tps61158_at_tis_timings_is_clean(rate_hz):
    trace = trace_of([120, 500, *idle(50, frame(9, 5, 15, 3.5, 0x58))])
    chip = judge(sampled(trace, rate_hz), "TPS61158")
    assert chip.violations + chip.uncertain == []
