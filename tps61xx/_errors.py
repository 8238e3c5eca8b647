"""The exceptions and their wording. Imported only when one is needed, to save a board's RAM."""


class TPS61xxError(RuntimeError):
    """The chip or the host's hardware cannot do what was asked."""

    outcome: "str | None" = None  # of the last frame, as `tps61xx.hal.transmitter` names them


class NoAcknowledgeError(TPS61xxError):
    """The chip did not acknowledge, or the line did not rise. The chip has been shut down."""


class TimingError(TPS61xxError):
    """The host could not make a legal waveform. The chip has been shut down."""


_HARDWARE = "use a PIOTransmitter, RMTTransmitter or UARTTransmitter"
_LATE = "; the chip is off. The host is too busy to time EasyScale: lighten its load, or "

MESSAGES: "dict[str, tuple[type[Exception], str]]" = {
    # Arguments
    "mode": (ValueError, "mode must be 'easyscale' or 'pwm', not %r"),
    "ack": (ValueError, "ack must be False, or True with mode='easyscale', not %r"),
    "pin": (TypeError, "%r is not a pin: give %s or a ready %s object"),
    "unknown pin": (ValueError, "this board has no GPIO %r: give one of its pin numbers"),
    "no gpio": (
        ValueError,
        "%r is no GPIO but a pin of the Wi-Fi chip, as a Pico W's LED is, and cannot dim: give "
        "the number of a GPIO",
    ),
    "same pin": (ValueError, "%r is given twice: each input of the chip needs its own pin"),
    "missing": (ValueError, "%s needs the constructor's %s argument"),
    "sink": (ValueError, "r_iset=%r sets %.1f mA, but a sink takes %d mA: use %d ohms or more"),
    "slow pwm": (
        ValueError,
        "frequency must be from %d to %d Hz, not %r: a longer low could shut the chip down or, "
        "at start-up, select EasyScale",
    ),
    "fixed frequency": (
        ValueError,
        "the PWM object is fixed at %r Hz: make it with a frequency of %r Hz",
    ),
    "wrong frequency": (
        ValueError,
        "this PWM runs at %d Hz when asked for %d Hz: ask for a frequency that it can make and "
        "the chip takes, or use other hardware",
    ),
    # Calls
    "closed": (ValueError, "deinit() has been called on this device: make a new one"),
    "wait": (TypeError, "wait must be True or False, not %r"),
    "scale": (ValueError, "scale must be 'brightness' or 'lightness', not %r"),
    "on to off": (
        ValueError,
        "on_brightness must be above 0, and %.7g at most: on() cannot go to off. Call off()",
    ),
    "busy": (
        TPS61xxError,
        "this callback interrupted the pin's earlier device, which now ends: make devices in the "
        "main program",
    ),
    "no frequency": (ValueError, "frequency exists only in PWM mode: pass mode='pwm'"),
    "too dim": (
        ValueError,
        "at %d Hz the lowest brightness is %.4g, and %s is %.4g: raise that first, or use a lower "
        "frequency",
    ),
    "no codes": (ValueError, "code exists only in EasyScale mode: use brightness or current"),
    "erratum": (
        ValueError,
        "code must be 0 or from %d to %d, not %d: raising a level under 10 mV can destroy the "
        "chip (TPS61165 erratum, datasheet 10.3). Lower min_code to take that risk",
    ),
    # The wire
    "no acknowledge": (
        NoAcknowledgeError,
        "the chip did not acknowledge, and is off: check its supply, its ground, the wire to "
        "its CTRL or EN pin, and that it is the chip named",
    ),
    "line low": (
        NoAcknowledgeError,
        "the line did not rise when released, and the chip is off: it is stuck low or has no "
        "pull-up, or too weak a one. Check for a short to ground or a pull-down, and the pull-up",
    ),
    "spoiled": (TimingError, "every frame had a phase out of limits" + _LATE + _HARDWARE),
    "lost": (TimingError, "the entry or a low phase overran on every try" + _LATE + _HARDWARE),
    # Hosts
    "slow rate": (
        ValueError,
        "bit_rate must be from %d to %d here, not %r: a phase must last from 2 to 360 us",
    ),
    "slow host": (
        TimingError,
        "this pin is too slow for EasyScale: its shortest phase takes %d us, and %d us is the most "
        "that is legal at this bit rate. Leave out any bit_rate. If it is still too slow, as a Pi "
        "Zero or 3 may be, use mode='pwm' or a UARTTransmitter",
    ),
    "in use": (ValueError, "this transmitter serves another chip: deinit() that, or make another"),
    "platform": (TPS61xxError, "%s needs %s: pass the pin itself, and a transmitter is chosen"),
    "no machine": (
        TPS61xxError,
        "no free PIO state machine with room for 16 instructions (tried %s): free one, pass "
        "another state_machine, or use BitBangTransmitter. On an RP2350B, GPIO 32 and up need "
        "rp2.PIO(n).gpio_base(16) first",
    ),
    "stopped": (
        TPS61xxError,
        "the transmitter's hardware keeps stopping, and the chip is off: other code takes its "
        "state machine, its program or its channel",
    ),
    "no channel": (
        TPS61xxError,
        "cannot take RMT channel %d (%r): pass a free channel, or use BitBangTransmitter",
    ),
    "rmt ack": (
        ValueError,
        "RMT reads the acknowledge only from MicroPython 1.27 with ESP-IDF 5.4: "
        "use BitBangTransmitter, or pass the pin itself",
    ),
    "push-pull": (
        ValueError,
        "ack=True needs open drain, which this pin lacks, so it would fight the chip. Drive the "
        "chip through 10 kohm, wire a second GPIO straight to it, and pass "
        "BitBangTransmitter(pin, sense=second_pin)",
    ),
    "slice": (
        ValueError,
        "%s, also serves GPIO %d, at %.0f Hz: use a pin of another slice, or the slice's other "
        "channel at that frequency",
    ),
    "slice in use": (
        ValueError,
        "PWM slice %d, of GPIO %d, also serves another pin: use a pin of another slice, or the "
        "slice's other channel at the same frequency",
    ),
    "no pwm": (
        TPS61xxError,
        "this firmware has no machine.PWM, which stm32 has from MicroPython 1.28: update it, use "
        "EasyScale, or pass an object that has freq() and duty_u16()",
    ),
    "ledc": (
        ValueError,
        "the ESP32 refuses PWM at %d Hz (%s): free a PWM at another frequency, or, as MicroPython "
        "1.24.0 has none above 2446 Hz on an S2, S3, C3 or C6, update the firmware",
    ),
    "pwm pin": (ValueError, "%r drives no pin: make the PWM object again"),
    "pwm taken": (
        TPS61xxError,
        "the chip is off, because other code has retuned, stopped or taken %s. Give that code PWM "
        "hardware of its own",
    ),
    "small build": (
        TPS61xxError,
        "this build of CircuitPython has no long integers, which the driver needs: use a board "
        "with more flash",
    ),
}


def convert(name: str, value: object, least: float, most: float, kind: type) -> float:
    """`value` as a plain int or float in range, which admits numpy's. Otherwise raise."""
    whole = kind is int
    what = "a whole number" if whole else "a number"
    text = "%s must be %s from %.7g to %.7g, not %r" % (name, what, least, most, value)
    plain = isinstance(value, int if whole else (int, float))
    if isinstance(value, bool) or not (
        plain or hasattr(value, "__index__" if whole else "__float__")
    ):
        raise TypeError(text)
    converted: float = value if type(value) is int else kind(value)
    if not least <= converted <= most:
        raise ValueError(text)
    return converted


def convert_code(code: object, least: int, most: int) -> int:
    """`code` as a plain int that may be set. Otherwise raise."""
    if isinstance(code, int) and 0 < code < least and code is not True:
        kind, text = MESSAGES["erratum"]
        raise kind(text % (least, most, code))
    if code == 0:
        least = 0
    return int(convert("code (0 is off)", code, least, most, int))
