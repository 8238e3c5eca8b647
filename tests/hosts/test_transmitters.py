"""One contract for every transmitter, through the same chip models."""

import re
from dataclasses import replace
from itertools import pairwise

import pytest

from helpers import ROOT, count
from hosts.rp2_port import Port
from hosts.stand_ins import SerialPort, run_here, run_on_esp32
from tps61xx.hal.bitbang import BitBangTransmitter
from tps61xx.hal.uart import UARTTransmitter
from tps61xx_hil import Simulator, Wiring

OPEN_DRAIN = ["bit-bang", "pio", "rmt", "esp32 bit-bang"]
ACKNOWLEDGING = [*OPEN_DRAIN, "sense pin", "uart"]
ALL = [*ACKNOWLEDGING, "old rmt", "the manual's"]


@pytest.fixture
def run():
    """Run a script in which `Chip` is the class and `wire` the transmitter.

    Its `line` is then the signal on that wire.
    """

    def run(kind, chip, script, wiring=None, **options):
        wiring = replace(wiring or Wiring(), series_resistor=kind in ("sense pin", "uart"))
        sim = Simulator(chip, wiring=wiring)
        run.line = sim.trace.signals[sim.chip.figures.pins[0]]
        script, wire = f"Chip = tps61xx.{chip}\n{script}", sim.chip.figures.pins[0]
        if "rmt" in kind or "esp32" in kind:
            module, name = ("rmt", "RMT") if "rmt" in kind else ("bitbang", "BitBang")
            head = f"from tps61xx.hal.{module} import {name}Transmitter as T\nwire = T(18, **{options})\n"
            return sim.chip, run_on_esp32(
                head + script, sim.board, release=25 if "old" in kind else 28
            )
        if kind == "pio":
            load = Port(sim, {15: wire}).load
            transmitter = load("tps61xx.hal.pio").PIOTransmitter(15, **options)
            return sim.chip, run_here(script, sim, wire=transmitter, tps61xx=load("tps61xx"))
        if kind == "the manual's":
            page = (ROOT / "docs/transmitters.md").read_text("utf-8")
            exec(re.findall(r"```python\n(.*?)```", page, re.S)[-1], names := {})
            transmitter = names["PlainTransmitter"](sim.pin(wire))
        elif kind == "uart":
            transmitter = UARTTransmitter(SerialPort(sim), protected=True, **options)
        else:
            sense = sim.pin("sense") if kind == "sense pin" else None
            transmitter = BitBangTransmitter(sim.pin(wire), sense=sense, **options)
        return sim.chip, run_here(script, sim, wire=transmitter)

    return run


@pytest.mark.parametrize(
    ("kind", "ack"), [(k, False) for k in ALL] + [(k, True) for k in ACKNOWLEDGING]
)
@pytest.mark.parametrize(
    ("chip", "codes"),
    [
        ("TPS61165", list(range(1, 32))),
        ("TPS61158", [3, 21, 10]),
        ("TPS61163A", [1, 2, 4, 8, 16, 32, 64, 128, 256, 0x155, 511]),
    ],
)
def test_codes_restart_and_shutdown(run, kind, ack, chip, codes):
    floor = "" if chip == "TPS61163A" else ", min_code=1"
    model, _ = run(
        kind,
        chip,
        f"with Chip(wire, ack={ack}{floor}) as led:\n"
        f" for code in {codes}: led.code = code\n"
        " led.restart()\n"
        "sleep(0.005)",
    )
    expected = [*codes, codes[-1]]
    if kind == "rmt" and ack:  # it tries the line with an unacknowledged frame at each start
        expected = [codes[0], *expected, codes[-1]]
    assert model.codes == expected
    assert model.violations == []
    assert not model.is_on
    assert count(model, "start-up") == 2
    assert count(model, "acknowledge") == (len(codes) + 1 if ack else 0)


def test_all_511_codes_from_the_pio_program(run):
    script = "with Chip(wire) as led:\n for code in range(1, 512): led.code = code"
    model, _ = run("pio", "TPS61162A", script)
    assert (model.codes, model.violations) == (list(range(1, 512)), [])


@pytest.mark.parametrize("kind", ["pio", "rmt", "old rmt"])
@pytest.mark.parametrize("bit_rate", [None, 1900, 2100, 25_000, 125_000, 150_000, 160_000])
def test_hardware_keeps_every_rate_legal(run, kind, bit_rate):
    model, _ = run(kind, "TPS61165", "with Chip(wire) as led: led.code = 14", bit_rate=bit_rate)
    frame = model.events[2]
    assert (model.codes, model.violations) == ([14], [])
    assert frame.end_ns - frame.time_ns == pytest.approx(16.8e9 / (bit_rate or 62_500), rel=0.07)


def frames_of(model):
    return [event for event in model.events if event.kind == "frame"]


def highs_before_us(line, frames):
    """How long the line had been high as each frame's first bit began."""
    falls = [next(n for n, ns in enumerate(line.edges_ns) if ns >= f.time_ns) for f in frames]
    assert all(line.level_at(line.edges_ns[n] - 1) for n in falls)
    return [(line.edges_ns[n] - line.edges_ns[n - 1]) / 1000 for n in falls]


BACK_TO_BACK = (
    "with Chip(wire, ack=%s) as led:\n for led.code in 5, 10, 21, 26: pass\n led.restart()"
)


@pytest.mark.parametrize(
    ("kind", "ack"), [(k, False) for k in ALL] + [(k, True) for k in ACKNOWLEDGING]
)
@pytest.mark.parametrize(
    ("chip", "rest_us"), [("TPS61165", 3000), ("TPS61158", 4800), ("TPS61163A", 102_500)]
)
def test_the_default_waveform_has_margin(run, kind, ack, chip, rest_us):
    model, _ = run(kind, chip, BACK_TO_BACK % ack)
    phases_us = [(later - earlier) / 1000 for earlier, later in pairwise(run.line.edges_ns)]
    assert min(phases_us) >= 4
    assert min(highs_before_us(run.line, frames_of(model))) >= 10
    assert rest_us <= max(phases_us[1::2]) < rest_us + 12_000


@pytest.mark.parametrize("kind", ["pio", "rmt", "old rmt"])
@pytest.mark.parametrize("chip", ["TPS61165", "TPS61163A"])
def test_hardware_ends_the_first_code_within_900_us_and_sends_it_once(run, kind, chip):
    model, _ = run(kind, chip, "with Chip(wire) as led: led.code = 21")
    (frame,) = frames_of(model)
    assert frame.end_ns - run.line.edges_ns[0] <= 900_000


@pytest.mark.parametrize("kind", ["pio", "rmt"])
def test_a_given_rate_overrides_the_4_us_and_keeps_the_high_before_a_frame(run, kind):
    model, _ = run(kind, "TPS61165", BACK_TO_BACK % False, bit_rate=150_000)
    for frame in frames_of(model):
        assert frame.end_ns - frame.time_ns == pytest.approx(113_000, rel=0.03)
    assert min(highs_before_us(run.line, frames_of(model))) >= 10


FAILING = """
led = Chip(wire, ack=True)
try:
    led.code = 14
except tps61xx.NoAcknowledgeError as error:
    print(led.is_on, error)
sleep(0.005)
"""


@pytest.mark.parametrize(
    ("kind", "wiring", "words"),
    [
        *((kind, Wiring(has_chip=False), "did not acknowledge") for kind in ACKNOWLEDGING),
        *((kind, Wiring(stuck_low=True), "stuck low") for kind in ACKNOWLEDGING),
        *((kind, Wiring(pull_up="none"), "no pull-up") for kind in OPEN_DRAIN),
        # A line that is slow to rise looks like an acknowledge to an early sample.
        *((k, Wiring(has_chip=False, pull_up_ns=2300), "did not acknowledge") for k in OPEN_DRAIN),
        *((k, Wiring(has_chip=False, rise_ns=100_000), "too weak") for k in ACKNOWLEDGING),
    ],
)
def test_a_broken_line_is_named_and_the_chip_left_off(run, kind, wiring, words):
    model, output = run(kind, "TPS61165", FAILING, wiring)
    assert output.startswith("False")
    assert words in output
    assert not model.is_on
