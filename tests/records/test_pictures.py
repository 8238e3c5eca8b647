"""What the pictures let a reader see."""

from datasheet import ENTRY, burst, idle, one_burst, trace_of, two_bytes
from tps61xx_hil import judge
from tps61xx_hil._plot import plot_trace
from tps61xx_hil._records._charts import plot_sweeps
from tps61xx_hil.rig import Measurement


def close_up(phases, chip="TPS61165", span_ns=None):
    trace = trace_of(phases, "en" if chip == "TPS61163A" else "ctrl")
    axes = plot_trace(trace, judge(trace, chip), span_ns).axes[2]
    left_us, right_us = axes.get_xlim()
    return axes.get_title(), right_us - left_us, [text.get_text() for text in axes.texts]


def test_the_first_frame_names_its_fields_and_includes_the_acknowledge():
    _, width_us, words = close_up(ENTRY + two_bytes(14, rfa=1)[:-1] + [512])
    assert "".join(words[:17]) == "01110010 10001110"
    assert words[17:] == ["address", "RFA", "A1 A0", "code", "acknowledge"]
    assert width_us > 165 + 512
    assert close_up(ENTRY + one_burst(5), "TPS61163A")[2][-2:] == ["RFA", "address, LSB first"]


def test_the_close_up_of_a_violation_shows_the_bad_phase():
    frame = two_bytes(14, short=40, long=120)
    frame[3] = 1.0  # the low of a 1
    title, width_us, words = close_up(ENTRY + frame + idle(200, two_bytes(9)))
    assert "t_L_HB: 1 us" in title
    assert width_us < 20
    assert words[-1] == "1 us"


def test_the_close_up_of_a_broken_frame_ends_with_that_frame():
    title, width_us, _ = close_up(ENTRY + burst("0111") + idle(2000, two_bytes(9)))
    assert "first violation: bits" in title
    assert 42 < width_us < 50


def test_the_close_up_keeps_to_the_span():
    phases = ENTRY + two_bytes(14, short=1.2) + idle(5000, two_bytes(9))
    assert close_up(phases, span_ns=(8_000_000, 12_000_000))[0] == "first frame: code 9"


def test_a_failed_point_stands_out_and_no_legend_covers_one():
    points = [Measurement("", amperes, "A", 0.1, 0.2, "current", 0.5) for amperes in (0.15, 0.3)]
    figure = plot_sweeps(points)
    figure.draw_without_rendering()
    (axes,), (legend,) = figure.axes, figure.legends
    good, bad = ((line.get_marker(), line.get_color()) for line in axes.lines)
    assert good[0] != bad[0]
    assert good[1] != bad[1]
    assert not legend.get_window_extent().overlaps(axes.get_window_extent())
