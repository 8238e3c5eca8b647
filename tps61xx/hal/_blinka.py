"""Pins through Blinka on Linux, with its failures turned into what to do about them."""

from .._checks import error
from .._errors import TPS61xxError

if False:  # for type checkers
    from collections.abc import Callable
    from typing import Any

_SOFTWARE_PWM_HZ = 10_000  # the most that Blinka's thread accepts
_EBUSY = 16
_NO_GPIO = (
    "this computer has no GPIO or PWM that Blinka knows. For a USB serial adapter, pass "
    "tps61xx.hal.uart.UARTTransmitter(port); with no board, use tps61xx_hil.Simulator"
)
_OVERLAY = (
    "%d Hz needs hardware PWM here: software PWM stops at 10 kHz and can drop pulses. Use GPIO 12, "
    "13, 18 or 19, add its overlay to /boot/firmware/config.txt (for GPIO 18: "
    "dtoverlay=pwm,pin=18,func=2), and reboot"
)


def _explained(action: "Callable[[], Any]", pin: object, package: str) -> "Any":
    try:
        return action()
    except NotImplementedError as cause:
        raise TPS61xxError(_NO_GPIO) from cause
    except PermissionError as cause:
        mend = "run `sudo usermod -aG gpio $USER`, and log in again"
        raise TPS61xxError(f"no permission to use GPIO {pin}: {mend}") from cause
    except OSError as cause:
        if cause.errno != _EBUSY:
            raise TPS61xxError(f"cannot open GPIO {pin}: {cause}") from cause
        mend = "`gpioinfo` names the program or overlay that holds it"
        raise TPS61xxError(f"GPIO {pin} is busy: {mend}") from cause
    except (ImportError, RuntimeError) as cause:
        missing = isinstance(cause, ImportError) or "install" in str(cause)
        mend = f"run `pip install adafruit-blinka {package}`" if missing else _NO_GPIO
        raise TPS61xxError(f"Blinka cannot reach GPIO {pin} ({cause}): {mend}") from cause


def blinka_pin(pin: object, kind: str) -> "Any":
    if hasattr(pin, "id"):
        return pin
    if type(pin) is not int:
        raise error("pin", pin, kind)
    board = _explained(lambda: __import__("board"), pin, "gpiod")
    if not any(hasattr(value, "id") and name[0] == "D" for name, value in vars(board).items()):
        raise TPS61xxError(_NO_GPIO)
    if not hasattr(board, f"D{pin}"):
        raise error("unknown pin", pin)
    return getattr(board, f"D{pin}")


def digital_in_out(pin: object) -> "Any":
    return _explained(lambda: __import__("digitalio").DigitalInOut(pin), pin, "gpiod")


def pwm_out(pin: object, frequency: int, steady: bool) -> "Any":
    def make() -> "Any":
        # Only hardware takes a frequency above the software's limit, which shows what there is.
        probe_hz = max(frequency, _SOFTWARE_PWM_HZ + 1) if steady else frequency
        pwm = __import__("pwmio").PWMOut(pin, frequency=probe_hz, variable_frequency=True)
        if probe_hz != frequency:
            pwm.frequency = frequency
        return pwm

    try:
        return _explained(make, pin, "gpiod adafruit-blinka-raspberry-pi-pwm")
    except ValueError as cause:
        if "frequency" not in str(cause):
            raise
        raise ValueError(_OVERLAY % frequency) from cause
