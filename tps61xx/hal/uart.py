"""EasyScale from a serial port, through pyserial: a Raspberry Pi's UART, or a USB adapter.

TX idles high, so once the port closes the chip runs, perhaps at full scale.
"""

from .._checks import error
from .._errors import TimingError, TPS61xxError
from ._host import host
from .transmitter import IDLE_US, LINE_LOW, LOST, NO_ACKNOWLEDGE, SENT, Transmitter

if False:  # for type checkers
    from typing import Any

__all__ = ["UARTTransmitter"]

# In 8N1, each is two EasyScale bits at 1:4. The index has the first bit as its bit 0.
_PAIRS = b"\x08\x0f\xe8\xef"
_END = 0xFF  # its start bit is the end mark
_RATES = (5200, 95_000)  # the end character's high within 360 us; a short phase over 2 us
_ECHO_TIMEOUT_S = 0.1  # a USB adapter may sit on received bytes for 16 ms


class UARTTransmitter(Transmitter):
    """Times the frames in hardware, and needs no root.

    :param port: a port's name, or an open pyserial port, which is set to 8N1 and stays open.
    :param bit_rate: in bit/s, a fifth of the baud rate. By default 23,040 (115,200 baud).
    :param entry: "break" times the entry in software and checks it by the clock. "uart" suits an
        adapter too slow for that: the UART times it, at the price of a brief flash at each start.
    :param protected: TX reaches the chip through a diode or a series resistor, and RX is wired
        straight to the chip. `ack=True` needs it.
    """

    def __init__(
        self,
        port: "Any",
        *,
        bit_rate: "float | None" = None,
        entry: str = "break",
        protected: bool = False,
    ) -> None:
        super().__init__(port, bit_rate)
        if bit_rate and not _RATES[0] <= bit_rate <= _RATES[1]:
            raise error("slow rate", _RATES[0], _RATES[1], bit_rate)
        if entry not in ("break", "uart"):
            raise ValueError(f"entry must be 'break' or 'uart', not {entry!r}")
        if not isinstance(port, str) and not hasattr(port, "break_condition"):
            raise TypeError(f"{port!r} is not a port: give its name, or an open serial.Serial")
        self._baud = round(5 * (bit_rate or 23_040))
        self._times_entry = entry == "uart"
        self._protected = protected
        self._port: Any = None

    def open(self) -> None:
        if self.ack and not self._protected:
            raise ValueError(
                "ack=True on a direct TX would fight the chip. Put 10 kohm in series with TX, wire "
                "RX straight to the chip, and pass protected=True"
            )
        if self._times_entry and self.framing.group_bits > 8:
            raise ValueError(
                "entry='uart' restarts the chip within milliseconds, and this one needs 100 ms: "
                "use entry='break' on a faster port"
            )
        import serial

        try:
            named = isinstance(self.pin, str)
            self._port = serial.serial_for_url(str(self.pin), exclusive=True) if named else self.pin
            self._port.apply_settings(
                {"baudrate": self._baud, "bytesize": 8, "parity": "N", "stopbits": 1}
                | {"xonxoff": False, "rtscts": False, "timeout": _ECHO_TIMEOUT_S}
            )
            self._port.break_condition = True
        except OSError as cause:
            raise TPS61xxError(
                f"cannot use the serial port ({cause}): check its name, that no other program has "
                "it, that you are in the dialout group, and that it can send a break"
            ) from cause
        self._misses = 0

    def start(self, code: int) -> "str | None":
        if self._times_entry:
            self._enter_by_uart()
        elif not self._enter_by_break():
            self._misses += 1
            if self._misses % 4 == 0:
                raise TimingError(
                    "the port's break is too slow or uneven for the entry, and the chip is off: "
                    "pass entry='uart', or use a built-in UART"
                )
            return LOST
        self._misses = 0
        return self.send(code)

    def _enter_by_break(self) -> bool:
        """Say whether the entry surely fell inside the window."""
        clock, (high_us, low_us) = self.clock, self.entry_us()
        state = host.guard()
        try:
            began_us = clock.ticks_us()
            for low, wait_us in ((False, high_us), (True, low_us)):
                self._port.break_condition = low
                edge_us = self._spin(wait_us)
            # The chip has its low by now, if it is in time. Only a shutdown could still spoil it.
            if clock.ticks_diff(edge_us, began_us) + low_us > self.framing.window_us:
                return False
            self._port.break_condition = False
            edge_us = self._spin(IDLE_US + 1)
            return clock.ticks_diff(edge_us, began_us) < self.framing.shutdown_us * 0.9
        finally:
            host.unguard(state)

    def _spin(self, wait_us: float) -> int:
        """Wait without sleeping. Returns the time at which that began."""
        began_us = self.clock.ticks_us()
        while self.clock.ticks_diff(self.clock.ticks_us(), began_us) < wait_us:
            pass
        return began_us

    def _enter_by_uart(self) -> None:
        """0x00 is a shutdown, its stop bit the entry's high, and 0xFF's start bit its low."""
        baud = 2400 if self.framing.shutdown_us < 3500 else 1800
        self._port.baudrate = baud
        self._port.break_condition = False
        self._write(b"\x00\xff", baud)
        self._port.baudrate = self._baud

    def _write(self, characters: bytes, baud: int) -> None:
        self._port.write(characters)  # in one piece: a pause inside a frame can corrupt a bit
        began_us = self.clock.ticks_us()
        self._port.flush()
        # A USB adapter reports that it has drained while it is still sending.
        sent_us = self.clock.ticks_diff(self.clock.ticks_us(), began_us)
        self.clock.sleep_us(max(0, len(characters) * 10_000_000 // baud - sent_us))

    def send(self, code: int) -> "str | None":
        word, frame = self.words[code], bytearray()
        for bit in range(0, self.framing.bits, 2):
            frame.append(_PAIRS[word >> bit & 3])
            if (bit + 2) % self.framing.group_bits == 0:
                frame.append(_END)
        if self.ack:
            self._port.reset_input_buffer()
        self._write(bytes(frame), self._baud)
        if not self.ack:
            return SENT
        # RX echoes the line. An acknowledge pulls the last character down.
        head = bytes(frame[:-1])
        echo = self._port.read_until(head, 4 * len(frame))
        last = self._port.read(1) if echo.endswith(head) else b""
        self.clock.sleep_us(self.framing.ack_us + 50)
        return LINE_LOW if not last else NO_ACKNOWLEDGE if last[0] == _END else SENT

    def is_low(self) -> object:
        return self._port.break_condition

    def stop(self) -> None:
        self._port.flush()
        self._port.baudrate = self._baud
        self._port.break_condition = True

    def close(self) -> None:
        if self._port is not None and self._port is not self.pin:
            self._port.close()
        self._port = None
