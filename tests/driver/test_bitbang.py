"""The bit-bang transmitter, with a stall injected at every edge on the virtual clock."""

import gc
import itertools

import pytest

from helpers import count, simulated
from tps61xx import TPS61165, TimingError
from tps61xx.hal.bitbang import BitBangTransmitter
from tps61xx_hil import Simulator


def stall(sim, is_stalled, us, *, after_write):
    """Lose time just before or just after each chosen edge."""
    edges, drive, last = itertools.count(), sim.host.drive, [None]

    def stalling(name, level):
        is_edge, last[0] = level != last[0], level
        seconds = us / 1e6 if is_edge and is_stalled(next(edges)) else 0
        sim.sleep(0 if after_write else seconds)
        drive(name, level)
        sim.sleep(seconds if after_write else 0)

    sim.host.drive = stalling


@pytest.mark.parametrize("keeps", [False, True], ids=["drops", "keeps"])
@pytest.mark.parametrize("after_write", [False, True], ids=["before", "after"])
@pytest.mark.parametrize("us", [15, 100, 400, 2000, 2400, 3000])
@pytest.mark.parametrize(
    ("chip", "options", "code"),
    [
        ("TPS61165", {"min_code": 1}, 1),
        ("TPS61165", {}, 16),
        ("TPS61165", {"ack": True}, 3),
        ("TPS61163A", {"tied": ["pwm"]}, 256),
    ],
)
def test_a_stall_at_every_edge_of_a_frame(chip, options, code, us, after_write, keeps):
    sim, led = simulated(chip, sim=Simulator(chip, keeps_partial_frames=keeps), **options)
    led.code, drive = 20, sim.host.drive
    for edge in range(52 if chip == "TPS61163A" else 38):
        earlier = len(sim.chip.codes)
        stall(sim, lambda n, edge=edge: n == edge, us, after_write=after_write)
        led.code = code
        assert (sim.chip.mode, sim.chip.code) == ("easyscale", code), edge
        landed = sim.chip.codes[earlier:]
        assert all(other & code == code for other in landed), edge  # no 1 became a 0
        assert chip == "TPS61165" or set(landed) == {code}, edge  # the address comes last
        sim.host.drive = drive
        led.code = 20
    kinds = {violation.kind for violation in sim.chip.violations}
    assert not kinds & {"rise-from-zero", "contention"}
    # Nothing can see a stall between the last look at the clock and the write.
    assert "restart" not in kinds or not after_write
    assert us > 2000 or count(sim.chip, "start-up") == 1  # no blink


@pytest.mark.parametrize("after_write", [False, True], ids=["before", "after"])
@pytest.mark.parametrize("us", [100, 700, 3000])
def test_a_stall_at_every_edge_of_a_start_up(us, after_write):
    for edge in range(42):
        sim, led = simulated()
        stall(sim, lambda n, edge=edge: n == edge, us, after_write=after_write)
        led.code = 5
        sim.sleep(0.01)
        assert (sim.chip.mode, sim.chip.code) == ("easyscale", 5), edge
        assert 0 not in sim.chip.codes


def test_a_last_frame_is_always_a_legal_one():
    sim, led = simulated()
    led.code, drive = 20, sim.host.drive
    for us, edge in itertools.product(range(4, 40, 3), (2, 3, 4, 5)):
        stall(sim, lambda n, edge=edge: n == edge, us, after_write=False)
        led.code = 5
        last = [event for event in sim.chip.events if event.kind == "frame"][-1]
        assert all(violation.time_ns < last.time_ns for violation in sim.chip.violations)
        sim.host.drive = drive


def test_endless_stalls_end_with_the_chip_off():
    sim, led = simulated()
    led.code = 20
    stall(sim, lambda n: n % 7 == 6, 400, after_write=True)
    with pytest.raises(TimingError, match="too busy"):
        led.code = 5
    sim.sleep(0.003)
    assert not led.is_on
    assert not sim.chip.is_on
    assert gc.isenabled()


@pytest.mark.parametrize("write_us", [0, 1, 20, 100])
def test_the_phases_suit_the_cost_of_a_write(write_us):
    sim, led = simulated(sim=Simulator(write_us=write_us / 2))
    led.code = 14
    led.code = 21
    assert (sim.chip.codes, sim.chip.violations) == ([14, 21], [])


def test_a_slow_host_is_told_the_way_out():
    sim = Simulator(write_us=500)
    with pytest.raises(TimingError, match="too slow.*mode='pwm'.*UARTTransmitter") as caught:
        TPS61165(sim.pin("ctrl"))
    assert "native" not in str(caught.value)
    assert not sim.trace.signals["ctrl"].edges_ns


@pytest.mark.parametrize("ack", [False, True])
@pytest.mark.parametrize("write_us", [3, 12], ids=["Pi 5", "Pi 4"])
def test_a_pi_that_has_dropped_to_its_idle_clock_neither_blinks_nor_sends_twice(write_us, ack):
    sim, led = simulated(sim=Simulator(write_us=write_us), ack=ack)
    for code, slowdown in (5, 1), (14, 3), (21, 1), (10, 3):
        sim.host.write_ns = write_us * slowdown * 1000
        led.code = code
    assert sim.chip.codes == [5, 14, 21, 10]
    assert sim.chip.violations == []
    assert count(sim.chip, "start-up") == 1


def test_a_pi_that_is_too_slow_at_its_idle_clock_is_told_the_way_out():
    sim, led = simulated(sim=Simulator(write_us=40))
    led.code = 5
    sim.host.write_ns *= 3
    with pytest.raises(TimingError, match="too slow.*mode='pwm'.*UARTTransmitter"):
        led.code = 14
    sim.sleep(0.004)
    assert not sim.chip.is_on
    assert sim.chip.violations == []


def test_a_line_that_other_code_has_lowered_gets_a_new_start():
    sim, led = simulated()
    led.code = 5
    sim.pin("ctrl").value = False
    sim.sleep(0.01)
    led.code = 14
    assert (sim.chip.mode, sim.chip.code) == ("easyscale", 14)


def test_a_pin_that_cannot_be_read_works_and_every_off_lowers_it():
    sim = Simulator()

    class WriteOnly:
        virtual_clock = sim.host.clock
        switch_to_output = sim.pin("ctrl").switch_to_output
        value = property(None, lambda _, level: setattr(sim.pin("ctrl"), "value", level))

    led = TPS61165(WriteOnly())
    led.code = 5
    led.code = 14
    assert (sim.chip.codes, count(sim.chip, "start-up")) == ([5, 14], 1)
    led.off()
    sim.pin("ctrl").value = True
    led.off()
    assert sim.board.level("ctrl") == 0


def test_a_bit_rate_is_kept_or_refused():
    sim = Simulator()
    with TPS61165(BitBangTransmitter(sim.pin("ctrl"), bit_rate=10_000)) as led:
        led.code = 14
    (frame,) = (event for event in sim.chip.events if event.kind == "frame")
    assert frame.end_ns - frame.time_ns == pytest.approx(16.75 * 100_000, rel=0.05)
    with pytest.raises(TimingError, match="too slow"):
        TPS61165(BitBangTransmitter(sim.pin("ctrl"), bit_rate=160_000))


def test_the_collector_is_held_off_in_a_frame():
    sim, led = simulated()
    led.on()
    seen = set()
    stall(sim, lambda _: seen.add(gc.isenabled()) or False, 0, after_write=False)
    led.code = 5
    assert seen == {False}
    assert gc.isenabled()


def test_an_object_that_cannot_release_the_line_is_refused_the_acknowledge():
    class OutputOnly:
        value = False

        def switch_to_output(self, value=False):
            raise AssertionError("it must not be touched")

    with pytest.raises(ValueError, match="sense="):
        TPS61165(OutputOnly(), ack=True)
