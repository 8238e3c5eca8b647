"""The EasyScale models, against waveforms from the datasheet: legal, and just past each limit."""

import pytest

from datasheet import (
    ENTRY,
    FB_MV,
    burst,
    idle,
    off,
    one_burst,
    pwm,
    sampled,
    signal,
    trace_of,
    two_bytes,
)
from tps61xx_hil import InputError, Signal, Trace, judge
from tps61xx_hil.model import model_for


def found(chip):
    return [(violation.kind, violation.limit) for violation in chip.violations]


def judged(phases, chip="TPS61165", **options):
    return judge(trace_of(phases, "en" if chip.endswith("A") else "ctrl", **options), chip)


def test_every_step_gives_table_3s_voltage():
    for code, fb_mv in enumerate(FB_MV):
        chip = judge(trace_of(ENTRY + two_bytes(code)), "TPS61165", r_set=0.56)
        assert (chip.mode, chip.code, found(chip)) == ("easyscale", code, [])
        assert chip.current_ma == pytest.approx(fb_mv / 0.56)


@pytest.mark.parametrize("code", [1, 2, 0x100, 0x155, 511])
def test_a_24_bit_frame_is_read_lsb_first(code):
    chip = judge(trace_of(ENTRY + one_burst(code), "en"), "TPS61163A", r_iset=63.4e3)
    assert (chip.codes, found(chip)) == ([code], [])
    assert chip.current_ma == pytest.approx(19.97 * code / 511, rel=1e-3)


def test_the_tps61158_has_its_own_address_and_entry():
    assert judged([120, 460, *two_bytes(9, address=0x58)], "TPS61158").codes == [9]
    assert judged([120, 440, *two_bytes(9, address=0x58)], "TPS61158").codes == []
    assert found(judged([120, 460, *two_bytes(9)], "TPS61158")) == [("address", "address")]


# In 0x72's frame, phases 1 and 2 are a 0, 3 and 4 a 1, 17 the end mark and 18 a start mark.
@pytest.mark.parametrize(
    ("legal", "illegal", "violation"),
    [
        ({2: 2}, {2: 1.99}, ("too-short", "t_H_LB")),
        ({3: 2}, {3: 1.99}, ("too-short", "t_L_HB")),
        ({17: 2}, {17: 1.99}, ("too-short", "t_EOS")),
        ({35: 2}, {35: 1.99}, ("too-short", "t_EOS")),
        ({0: 2}, {0: 1.99}, ("too-short", "t_start")),
        ({18: 2}, {18: 1.99}, ("too-short", "t_start")),
        ({1: 5}, {1: 4.99}, ("ratio", "ratio")),
        ({4: 5}, {4: 4.99}, ("ratio", "ratio")),
        ({1: 360}, {1: 361}, ("too-long", "t_L_LB")),
        ({4: 360}, {4: 361}, ("too-long", "t_H_HB")),
        ({17: 360}, {17: 361}, ("too-long", "t_EOS")),
        ({35: 360}, {35: 361}, ("too-long", "t_EOS")),
        ({1: 360, 2: 180}, {1: 360, 2: 181}, ("too-long", "t_H_LB")),
        ({3: 180, 4: 360}, {3: 181, 4: 360}, ("too-long", "t_L_HB")),
    ],
)
def test_each_phase_limit(legal, illegal, violation):
    def with_phases(changes):
        return judged(ENTRY + [changes.get(n, us) for n, us in enumerate(two_bytes(14))])

    assert (with_phases(legal).codes, found(with_phases(legal))) == ([14], [])
    assert violation in found(with_phases(illegal))
    assert {kind for kind, _ in found(with_phases(illegal))} <= {violation[0], "ratio"}


def test_a_violation_says_when_what_and_how_much():
    frame = two_bytes(14)
    frame[2] = 1.5
    (violation,) = judged(ENTRY + frame).violations
    assert violation.time_ns == (5000 + 420 + 2.5 + 7.5) * 1000
    assert str(violation) == "t_H_LB: 1.5 us, must be at least 2 us"


def test_margins_are_sorted_by_the_room_left():
    tightest = judged([105, 300, *two_bytes(14)]).margins[0]
    assert (tightest.limit, tightest.spare) == ("t_es_delay", pytest.approx(0.05))


@pytest.mark.parametrize(
    ("legal", "illegal", "limit"),
    [
        ([100, 300], [99, 300], "t_es_delay"),
        ([120, 260], [120, 259], "t_es_det"),
        ([740, 300], [741, 300], "t_es_win"),
        ([120, 300], [], "t_es_det"),
    ],
)
def test_each_entry_limit(legal, illegal, limit):
    assert (judged(legal + two_bytes(14)).codes, found(judged(legal + two_bytes(14)))) == ([14], [])
    missed = judged(illegal + two_bytes(14))
    assert (missed.mode, missed.level, found(missed)) == ("pwm", 1, [("entry-missed", limit)])


@pytest.mark.parametrize(
    ("phases", "is_risky"),
    [(pwm(6500, 0.002, 40), False), (pwm(6200, 0.002, 40), True), (pwm(1000, 0.5, 20), True)],
)
def test_slow_pwm_may_select_easyscale(phases, is_risky):
    kinds = [kind for kind, _ in found(judged(phases, tail_us=1))]
    assert kinds == (["entry-accidental"] if is_risky else [])


def test_shutdown_takes_2_5_ms_and_the_next_start_is_pwm():
    lit = ENTRY + two_bytes(14)
    assert judged(lit + off(2499)).mode == "easyscale"
    again = judged(lit + off(2500))
    assert (again.mode, again.level, again.code, found(again)) == ("pwm", 1, 14, [])


def test_a_low_in_a_frame_that_reaches_the_shutdown_time():
    frame = two_bytes(20)
    frame[5] = 2600
    chip = judged(ENTRY + two_bytes(14) + idle(1000, frame))
    assert (chip.mode, chip.codes, found(chip)[0][0]) == ("pwm", [14], "too-long")


def test_soft_start_has_32_steps_of_213_us():
    chip = judged([])
    levels = [
        chip.level_at(5_000_000 + us * 1000) for us in (-1, 0, 212, 213, 31 * 213 - 1, 31 * 213)
    ]
    assert levels == [0, 1 / 32, 1 / 32, 2 / 32, 31 / 32, 1]
    assert [level for _, level in chip.levels()] == [step / 32 for step in range(1, 33)]


def test_a_rise_from_code_0_is_flagged_unless_a_shutdown_comes_between():
    zero = ENTRY + two_bytes(0)
    assert found(judged(zero + idle(500, two_bytes(5))))[0][0] == "rise-from-zero"
    assert found(judged(zero + off(3000) + ENTRY + two_bytes(5))) == []


def test_the_6116xa_forgets_its_code_and_needs_100_ms():
    def restarted(low_us):
        return judged(ENTRY + one_burst(7) + off(low_us) + ENTRY, "TPS61163A")

    assert (restarted(102_500).code, found(restarted(102_500))) == (511, [])
    assert found(restarted(102_400)) == [("restart", "time off")]


@pytest.mark.parametrize(("low_us", "is_on"), [(19_900, True), (20_100, False)])
def test_the_6116xa_shuts_down_on_a_low_pwm(low_us, is_on):
    signals = {"en": signal([], 2000), "pwm": signal([5000], 1000)}
    assert judge(Trace(signals, 0, (6000 + low_us) * 1000), "TPS61162A").is_on == is_on


@pytest.mark.parametrize(
    ("chip", "frame", "kind"),
    [
        ("TPS61165", two_bytes(14, address=0x73), "address"),
        ("TPS61165", burst("01110010") + burst("00101110"), "address"),
        ("TPS61165", burst("01001110") + burst("01110000"), "bit-order"),
        ("TPS61165", one_burst(14), "framing"),
        ("TPS61165", burst("0111001000001110"), "framing"),
        ("TPS61165", burst("01110"), "partial-frame"),
        ("TPS61163A", two_bytes(14), "framing"),
        ("TPS61163A", burst(f"{0x8F000E:024b}"), "bit-order"),
        ("TPS61163A", one_burst(14, address=0x8E), "address"),
    ],
)
def test_a_wrong_frame_is_ignored_and_explained_each_time(chip, frame, kind):
    model = judged(ENTRY + frame + idle(2000, frame), chip)
    assert (model.codes, [kind for kind, _ in found(model)]) == ([], [kind, kind])


@pytest.mark.parametrize(
    ("phases", "codes", "kinds"),
    [
        (
            idle(50, two_bytes(9, short=150, long=450)) * 2 + idle(900, two_bytes(5)),
            [5],
            {"too-long"},
        ),
        ([50, 300, *two_bytes(9), *two_bytes(5)], [5], {"entry-repeated"}),
        ([*off(2000), *ENTRY, *two_bytes(9), *two_bytes(5)], [5], {"entry-repeated"}),
        ([50, 0.5, *two_bytes(9), *two_bytes(5), *two_bytes(6)], [5, 6], {"out-of-step"}),
        (one_burst(9) * 3 + two_bytes(5), [5], {"framing"}),
        ([*one_burst(9, rfa=1)[:-1], 512] * 2 + two_bytes(5), [5], {"framing"}),
        (idle(500, pwm(20e3, 0.5, 60)) + idle(900, two_bytes(5)), [5], {"wrong-mode"}),
        ([*two_bytes(9, rfa=1)[:-1], 2, 0.5, 500, *two_bytes(5)], [9, 5], set()),
    ],
)
def test_one_mistake_has_one_cause_and_later_frames_still_decode(phases, codes, kinds):
    chip = judged(ENTRY + two_bytes(3) + phases)
    assert (chip.codes[1:], {kind for kind, _ in found(chip)}) == (codes, kinds)


@pytest.mark.parametrize("entry", [[120, 200], [50, 300], [3000, 300], []])
def test_a_bad_entry_is_seen_in_a_capture_triggered_just_before_it(entry):
    chip = judged(entry + idle(50 if entry else 3000, two_bytes(14)), lead_us=500)
    assert [kind for kind, _ in found(chip)] == ["entry-missed"]


@pytest.mark.parametrize("start_us", [5010, 5400, 5600, 5790])
def test_a_capture_that_begins_inside_a_good_entry(start_us):
    edges = signal([500, 300, *two_bytes(14), *idle(100, two_bytes(20))])
    kept = Signal(
        edges.level_at(start_us * 1000), [t for t in edges.edges_ns if t > start_us * 1000]
    )
    chip = judge(Trace({"ctrl": kept}, start_us * 1000, 9_000_000), "TPS61165")
    assert (chip.codes, found(chip)) == ([14, 20], [])


def test_the_gap_between_the_bytes_has_no_limit():
    chip = judged(ENTRY + burst("01110010") + idle(5000, burst("00001110")))
    assert (chip.codes, found(chip)) == ([14], [])


@pytest.mark.parametrize(("keeps", "codes"), [(False, []), (True, [14])])
def test_a_stalled_frame_is_dropped_or_kept(keeps, codes):
    frame = two_bytes(14)
    frame[4] = 500
    chip = model_for("TPS61165", keeps_partial_frames=keeps)
    for edge in trace_of(ENTRY + frame).edges():
        chip.edge(*edge)
    assert chip.codes == codes


@pytest.mark.parametrize(
    ("rfa", "last_us", "acknowledges", "violations"),
    [(1, 512, 1, 0), (1, 2.5, 0, 0), (1, 600, 1, 1), (0, 512, 0, 1)],
)
def test_an_acknowledge_is_a_long_last_low_after_rfa(rfa, last_us, acknowledges, violations):
    chip = judged(ENTRY + two_bytes(14, rfa=rfa)[:-1] + [last_us])
    assert sum(event.kind == "acknowledge" for event in chip.events) == acknowledges
    assert len(chip.violations) == violations


@pytest.mark.parametrize(("chip", "frame"), [("TPS61165", two_bytes), ("TPS61163A", one_burst)])
@pytest.mark.parametrize("gap_us", [2.5, 1000])
def test_a_trace_may_be_cut_anywhere(chip, frame, gap_us):
    pin = "en" if chip.endswith("A") else "ctrl"
    edges_ns = signal([us for code in (5, 9, 20, 31) for us in idle(gap_us, frame(code))]).edges_ns
    for cut in range(1, len(frame(5))):
        kept = Signal(cut % 2, edges_ns[cut:-cut])
        start_ns, end_ns = kept.edges_ns[0] - 1000, kept.edges_ns[-1] + 1000
        model = judge(Trace({pin: kept}, start_ns, end_ns), chip)
        assert (found(model), [c for c in model.codes if c in (9, 20)]) == ([], [9, 20]), cut


def test_a_start_up_just_after_the_trigger_is_still_one():
    chip = judged(ENTRY + two_bytes(14), lead_us=100)
    assert [event.kind for event in chip.events] == ["start-up", "mode", "frame"]
    assert found(chip) == []


@pytest.mark.parametrize(("rate_hz", "is_sure"), [(100e3, False), (1e6, False), (12e6, True)])
def test_a_coarse_trace_is_uncertain_and_never_wrong(rate_hz, is_sure):
    chip = judge(sampled(trace_of(ENTRY + two_bytes(14)), rate_hz), "TPS61165")
    assert found(chip) == []
    assert (not chip.uncertain) == is_sure


def test_a_coarse_trace_can_still_be_surely_wrong():
    trace = sampled(trace_of(ENTRY + two_bytes(14, short=30, long=40)), 1e6)
    assert found(judge(trace, "TPS61165")) == [("ratio", "ratio")]


def test_a_signal_must_be_named_as_a_pin():
    with pytest.raises(InputError, match="no pin 'D0'"):
        judge(trace_of([], "D0"), "TPS61165")


def test_a_capture_of_exactly_one_frame():
    chip = judge(Trace({"ctrl": signal(two_bytes(9)[1:], 1, 1)}, 0, 200_000), "TPS61165")
    assert chip.codes == [9]
    assert found(chip) == []


@pytest.mark.parametrize("pieces", [1, 3])
def test_a_stalled_frame_for_another_address_has_both_faults(pieces):
    frame = two_bytes(9, address=0x70)
    for n in (4, 6, 8)[:pieces]:
        frame[n] = 500
    assert {kind for kind, _ in found(judged(ENTRY + frame))} == {"too-long", "address"}


def test_a_frame_in_two_pieces_with_a_good_one_hard_behind_it():
    stalled = two_bytes(9)
    stalled[4] = 500
    chip = judged(ENTRY + stalled + two_bytes(5))
    assert {kind for kind, _ in found(chip)} == {"too-long", "out-of-step"}


@pytest.mark.parametrize(
    ("chip", "resistors", "words"),
    [
        ("TPS61165", {"r_iset": 62e3}, "takes r_set"),
        ("TPS61183", {"r_iset": 0}, "above 0"),
        ("TPS61165", {"r_fpwm": 9090}, "has no r_fpwm"),
    ],
)
def test_a_resistor_that_the_chip_lacks_is_refused(chip, resistors, words):
    with pytest.raises(InputError, match=words):
        model_for(chip, **resistors)
