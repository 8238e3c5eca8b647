"""The emulated Pico: its firmware, its serial line and its pins."""

import select
import socket
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import resources
from typing import Any

from rp2040py.device.base_device import BaseDevice
from rp2040py.execute_batch import execute_batch
from rp2040py.gpio_pin import GPIOPinState
from rp2040py.memory_map import FLASH_START_ADDRESS

from ..errors import BoardError
from ..sim import Board, Drive
from ._firmware import board_spec, driver_files, file_system
from ._images import family_of

_DRIVES: dict[int, Drive] = {
    GPIOPinState.LOW: "low",
    GPIOPinState.HIGH: "high",
    GPIOPinState.INPUT_PULL_UP: "pulled up",
}
_PIO_IDLE = 1 << 62
_Transfer = Callable[[bytes, int], bytes]


class EmulatedPico:
    """A Pico that runs only inside `run` and `serve`, so that `run` repeats to the nanosecond.

    `firmware` names an image, such as "circuitpython" or "micropython-1.23".
    `files` fill its flash by path; by default they are the driver.
    """

    def __init__(
        self, firmware: str = "micropython", files: Mapping[str, bytes] | None = None
    ) -> None:
        spec = board_spec(firmware)
        assert spec.layout
        self.firmware = firmware = family_of(firmware)
        files = dict(driver_files(firmware) if files is None else files)
        if firmware == "circuitpython":
            files["code.py"] = (resources.files(__package__) / "_uart_repl.py").read_bytes()
        image = file_system(spec, firmware, files)
        self._device = BaseDevice(board=spec)
        self._mcu: Any = self._device.mcu
        self._mcu.flash[spec.layout.fs_start : spec.layout.fs_start + len(image)] = image
        self._mcu.core.pc = FLASH_START_ADDRESS
        self._start_conversion = self._mcu.adc.on_adc_read
        self._to_board: deque[int] = deque()
        self._from_board = bytearray()
        self._ending: bytes | None = None
        self._usb_read: tuple[int, int] | None = None
        self._boards: list[tuple[Board, Callable[[], None]]] = []
        self._undo: list[Callable[[], None]] = []
        self._pads: list[Any] = []
        self._presses: list[tuple[Any, float, float]] = []  # each a pad, its start and length in ns
        self._quick_ticks = self._zero_ns = 0
        self._pacer = self._mcu.clock.create_alarm(self._pace)
        self._pacer.schedule(0)
        if firmware == "circuitpython":
            self._boot_circuitpython()
        else:
            self._boot_micropython()
        self._exchange(b"\r\x01", b"raw REPL; CTRL-B to exit\r\n>", 5)

    @property
    def now_ns(self) -> int:
        return round(float(self._mcu.clock.nanos)) - self._zero_ns

    def restart_clock(self) -> None:
        """Count `now_ns` from here. Call it before `wire`."""
        self._zero_ns += self.now_ns

    def wire(self, board: Board, **gpios: int) -> None:
        """Connect a chip's pins, as in `ctrl=15`. An input that is left out is tied high."""
        chip_pins = board.chip.figures.pins
        for pin in chip_pins:
            board.drive(self.now_ns, pin, "floating" if pin in gpios else "high")

        def refresh() -> None:
            # A pad does not read itself back.
            board.advance(self.now_ns)
            for pin, gpio in gpios.items():
                level = board.level(chip_pins[0] if pin == "sense" else pin)
                self._mcu.gpio[gpio].set_input_value(bool(level))
            if (change_ns := board.next_change_ns) is not None:
                alarm.schedule(change_ns + self._zero_ns - self._mcu.clock.nanos)

        def listen(pin: str) -> Callable[[int, int], None]:
            def changed(state: int, _: int) -> None:
                board.drive(self.now_ns, pin, _DRIVES.get(state, "floating"))
                refresh()

            return changed

        alarm = self._mcu.clock.create_alarm(refresh)
        self._undo.append(alarm.cancel)
        self._boards.append((board, refresh))
        for pin in set(chip_pins) & set(gpios):
            pad = self._mcu.gpio[gpios[pin]]
            self._pads.append(pad)
            self._undo.append(pad.add_listener(listen(pin)))
            listen(pin)(pad.value, 0)

    def follow_pulls(self, gpios: Iterable[int]) -> None:
        """Have pins with nothing on them read as their pulls or outputs set them."""
        for pad in (self._mcu.gpio[gpio] for gpio in gpios):
            self._undo.append(pad.add_listener(lambda *_, pad=pad: self._set_free_input(pad)))

    def press(self, gpio: int, seconds: float, *, after: float = 0) -> None:
        """Hold one of the pins from `follow_pulls` against its pull, `after` seconds from now."""
        pad, clock = self._mcu.gpio[gpio], self._mcu.clock
        self._presses.append((pad, self.now_ns + after * 1e9, seconds * 1e9))
        for delay_s in (after, after + seconds):
            clock.create_alarm(lambda: self._set_free_input(pad)).schedule(delay_s * 1e9 + 10)

    def _set_free_input(self, pad: Any) -> None:
        is_pressed = any(p is pad and 0 <= self.now_ns - at < ns for p, at, ns in self._presses)
        pad.set_input_value((_DRIVES.get(pad.value, "low") != "low") != is_pressed)

    def wire_i2c(self, sda: int, scl: int, address: int, transfer: _Transfer) -> None:
        """Put a device and its pull-ups on a bus. `transfer` takes bytes and a count to read."""
        for gpio in (sda, scl):
            self._mcu.gpio[gpio].set_input_value(True)
        _I2cTarget(self._mcu.i2c[sda >> 1 & 1], address, transfer, self._refresh)

    def wire_adc(self, gpio: int, volts: Callable[[], float]) -> None:
        """Feed one of GP26 to GP29."""

        def convert(channel: int) -> None:
            self._refresh()
            counts = round(volts() / 3.3 * 4095) if channel == gpio - 26 else 0
            self._mcu.adc.channel_values[channel] = min(max(counts, 0), 4095)
            self._start_conversion(channel)

        self._mcu.adc.on_adc_read = convert

    def unwire(self) -> None:
        """Disconnect every chip."""
        self._boards.clear()
        self._pads.clear()
        while self._undo:
            self._undo.pop()()

    def run(self, source: str, timeout_s: float = 5) -> str:
        """Execute Python on the Pico, and return what it printed. The timeout is emulated time."""
        self._refresh()
        reply = self._exchange(source.encode() + b"\x04", b"\x04>", timeout_s)
        self._refresh()
        output, failure, _ = reply.removeprefix(b"OK").decode().replace("\r\n", "\n").split("\x04")
        if failure:
            raise BoardError(output + failure)
        return output

    def run_for(
        self, source: str, seconds: float, until: Callable[[], bool] = lambda: False
    ) -> tuple[str, str]:
        """Start Python on the Pico, and stop its clock for good after `seconds`, or at `until`.

        Returns what it printed, and any traceback. If it ends sooner, the clock runs 5 ms more.
        """
        self._to_board += source.encode() + b"\x04"
        until_ns = self.now_ns + round(seconds * 1e9)
        while self.now_ns < until_ns and not until():
            has_ended = self._from_board.endswith(b"\x04>")
            self._step_for(min(5_000_000, until_ns - self.now_ns))
            if has_ended:
                break
        self._refresh()
        reply = self._from_board.removeprefix(b"OK").decode(errors="replace").replace("\r\n", "\n")
        output, _, rest = reply.partition("\x04")
        return output, rest.partition("\x04")[0]

    @contextmanager
    def serve(self) -> Iterator[str]:
        """Run in the background, and give the pyserial URL of the Pico's serial port."""
        stop = threading.Event()
        with socket.create_server(("127.0.0.1", 0)) as server:
            thread = threading.Thread(target=self._serve, args=(server, stop), daemon=True)
            thread.start()
            try:
                yield f"socket://127.0.0.1:{server.getsockname()[1]}"
            finally:
                stop.set()
                thread.join()
                self._refresh()

    def _serve(self, server: socket.socket, stop: threading.Event) -> None:
        while not stop.is_set():
            if not select.select([server], [], [], 0.02)[0]:
                continue
            with server.accept()[0] as client, suppress(ConnectionError):
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                while not stop.is_set():
                    if select.select([client], [], [], 0)[0]:
                        if not (data := client.recv(4096)):
                            break
                        self._to_board += data
                    self._step()
                    client.sendall(self._from_board)
                    self._from_board.clear()

    def _refresh(self) -> None:
        for _, refresh in self._boards:
            refresh()

    def _boot_micropython(self) -> None:
        cdc, usb = self._device.cdc, self._mcu.usb_ctrl
        answer = usb.on_endpoint_read

        def hold(endpoint: int, size: int) -> None:
            # Answering every read at once, if only with nothing, would keep the core from sleeping.
            if endpoint:
                self._usb_read = endpoint, size
            else:
                answer(endpoint, size)

        usb.on_endpoint_read = hold
        cdc.on_serial_data = self._receive
        cdc.on_device_connected = lambda: self._receive(b"ready")
        self._exchange(b"", b"ready", 5)

    def _boot_circuitpython(self) -> None:
        self._mcu.uart[0].on_byte = lambda byte: self._receive(bytes([byte]))
        while not self._from_board and self.now_ns < 60e9:
            self._pacer.cancel()
            self._mcu.clock.tick(20e6)  # skips its waits for USB and for a reset to safe mode
            self._pacer.schedule(0)
            self._step_for(200_000)
        self._exchange(b"", b"ready", 5)

    def _receive(self, data: bytes | bytearray) -> None:
        self._from_board += data
        if self._ending and self._from_board.endswith(self._ending):
            self._device.simulator.stop()

    def _exchange(self, request: bytes, ending: bytes, timeout_s: float) -> bytes:
        deadline_ns, self._ending = self.now_ns + timeout_s * 1e9, ending
        self._to_board += request
        while not self._from_board.endswith(ending):
            if self.now_ns > deadline_ns:
                said = bytes(self._from_board)
                raise BoardError(f"the emulated Pico is still busy, after {said!r}")
            self._step()
        reply, self._ending = bytes(self._from_board), None
        self._from_board.clear()
        return reply

    def _step(self) -> None:
        self._device.simulator.stopped = False
        execute_batch(self._device.simulator, 1)  # the clock ticks after each instruction

    def _step_for(self, ns: int) -> None:
        alarm = self._mcu.clock.create_alarm(self._device.simulator.stop)
        alarm.schedule(ns)
        until_ns = self.now_ns + ns
        while self.now_ns < until_ns:
            self._step()

    def _pace(self) -> None:
        """Feed the serial line, and keep a sleeping core from skipping the PIO's steps."""
        if self._quick_ticks:
            self._quick_ticks -= 1
            self._pacer.schedule(32)
            return
        mcu, delay_ns = self._mcu, 20_000
        for pad in self._pads:
            pad.check_for_updates()  # a forced PIO instruction does not tell the listeners
        for pio in mcu.pio:
            pio.check_changed_pins()
            if not pio.stopped and pio.next_due_fp < _PIO_IDLE:
                delay_ns, self._quick_ticks = 32, 60
            elif not pio.stopped:
                delay_ns = min(delay_ns, 2000)
        self._pacer.schedule(delay_ns)
        if not (pending := self._to_board):
            return
        if self.firmware == "circuitpython":
            if mcu.uart[0].rx_fifo.empty:
                for _ in range(min(16, len(pending))):
                    mcu.uart[0].feed_byte(pending.popleft())
        elif self._usb_read:
            (endpoint, size), self._usb_read = self._usb_read, None
            packet = bytes(pending.popleft() for _ in range(min(size, len(pending))))
            mcu.usb_ctrl.endpoint_read_done(endpoint, packet)


class _I2cTarget:
    def __init__(
        self, bus: Any, address: int, transfer: _Transfer, refresh: Callable[[], None]
    ) -> None:
        self._bus, self._address, self._transfer, self._refresh = bus, address, transfer, refresh
        self._written, self._unread = bytearray(), bytearray()
        bus.on_connect, bus.on_stop = self._connect, self._stop
        bus.on_write_byte, bus.on_read_byte = self._write, self._read

    def _connect(self, address: int, mode: int) -> None:
        self._unread.clear()
        self._bus.complete_connect(address == self._address)

    def _write(self, byte: int) -> None:
        self._written.append(byte)
        self._bus.complete_write(True)

    def _read(self, ack: bool) -> None:
        if not self._unread:
            self._flush(2)
        self._bus.complete_read(self._unread.pop(0))

    def _stop(self) -> None:
        self._flush(0)
        self._bus.complete_stop()

    def _flush(self, count: int) -> None:
        self._refresh()
        self._unread += self._transfer(bytes(self._written), count)
        self._written.clear()
