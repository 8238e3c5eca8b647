"""UARTTransmitter: its entries and refusals, and a real pyserial port on a pseudo-terminal."""

import itertools
import os

import pytest

from helpers import count
from hosts.stand_ins import SerialPort
from tps61xx import TPS61158, TPS61163A, TPS61165, TimingError, TPS61xxError
from tps61xx.hal import host
from tps61xx.hal.uart import UARTTransmitter
from tps61xx_hil import Simulator


@pytest.mark.parametrize("bit_rate", [5200, 95_000])
def test_a_frame_is_one_write_and_legal_at_both_ends_of_the_range(bit_rate):
    port = SerialPort(sim := Simulator())
    with TPS61165(UARTTransmitter(port, bit_rate=bit_rate)) as led:
        led.code = 14
    assert sim.chip.codes == [14]
    assert sim.chip.violations == []
    assert port.writes == 1
    assert port.is_open


@pytest.mark.parametrize("latency_us", range(50, 1100, 75))
def test_a_slow_break_either_enters_or_says_what_to_do(latency_us):
    sim = Simulator()
    led = TPS61165(UARTTransmitter(SerialPort(sim, latency_us)))
    try:
        led.code = 14
    except TimingError as error:
        assert latency_us > 250
        assert "entry='uart'" in str(error)
    sim.sleep(0.01)
    assert sim.chip.level == led.brightness


@pytest.mark.parametrize("chip", [TPS61165, TPS61158])
def test_the_uart_times_the_entry_for_a_slow_adapter(chip):
    sim = Simulator(chip.__name__)
    chip(UARTTransmitter(SerialPort(sim, 2000), entry="uart")).code = 14
    assert (sim.chip.mode, sim.chip.codes) == ("easyscale", [14])
    assert (sim.chip.violations, count(sim.chip, "start-up")) == ([], 2)  # the first is the flash


def test_what_would_harm_or_fail_is_refused_before_the_port_is_touched():
    port = SerialPort(sim := Simulator())
    for refused, words in (
        (lambda: TPS61165(UARTTransmitter(port), ack=True), "fight the chip"),
        (lambda: TPS61163A(UARTTransmitter(port, entry="uart")), "100 ms"),
        (lambda: UARTTransmitter(port, bit_rate=100_000), "5200 to 95000"),
        (lambda: UARTTransmitter(port, entry="fast"), "'break' or 'uart'"),
    ):
        with pytest.raises(ValueError, match=words):
            refused()
    assert sim.now_ns == 0


def test_a_port_that_cannot_be_opened(tmp_path):
    with pytest.raises(TPS61xxError, match="check its name"):
        TPS61165(UARTTransmitter(str(tmp_path / "ttyUSB9")))


def test_through_real_pyserial(mocker):
    termios, (master, slave) = pytest.importorskip("termios"), os.openpty()
    wire = SerialPort(sim := Simulator())
    for name in ("ticks_us", "ticks_diff", "sleep_us"):
        mocker.patch.object(host, name, getattr(wire.virtual_clock, name))
    posix = pytest.importorskip("serial.serialposix")
    ioctl, write = posix.fcntl.ioctl, posix.Serial.write

    def watch_ioctl(fd, request, *arguments):  # a pseudo-terminal carries no breaks
        if request in (posix.TIOCSBRK, posix.TIOCCBRK):
            wire.break_condition = request == posix.TIOCSBRK
        return ioctl(fd, request, *arguments)

    def watch_write(port, data):
        write(port, data)
        wire.baudrate = {termios.B115200: 115200}[termios.tcgetattr(slave)[5]]
        wire.write(os.read(master, 100))

    mocker.patch.object(posix.fcntl, "ioctl", watch_ioctl)
    mocker.patch.object(posix.Serial, "write", watch_write)
    for code in (14, 21):  # the second time shows that the port was closed
        with TPS61165(UARTTransmitter(os.ttyname(slave))) as led:
            led.code = code
    os.close(master)
    os.close(slave)
    assert (sim.chip.codes, sim.chip.violations) == ([14, 21], [])


def test_an_entry_whose_low_ran_on_into_a_shutdown_is_made_again(mocker):
    port = SerialPort(sim := Simulator())
    led, changes, update = (
        TPS61165(UARTTransmitter(port)),
        itertools.count(),
        port._update_break_state,
    )

    def stalling():
        if next(changes) == 2:  # the entry's last rise
            sim.sleep(0.003)
        update()

    mocker.patch.object(port, "_update_break_state", stalling)
    led.code = 14
    sim.sleep(0.01)
    assert (sim.chip.mode, sim.chip.level, count(sim.chip, "start-up")) == ("easyscale", 0.25, 3)


def test_a_break_that_other_code_has_ended_is_found_at_the_next_start():
    port = SerialPort(sim := Simulator())
    led = TPS61165(UARTTransmitter(port))
    port.break_condition = False
    sim.sleep(0.01)
    led.code = 14
    assert (sim.chip.mode, sim.chip.code) == ("easyscale", 14)
