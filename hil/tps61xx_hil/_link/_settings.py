"""A profile, as the arguments of the driver's constructor."""

from collections.abc import Callable
from dataclasses import asdict
from typing import NamedTuple

from ..model import figures_of
from ..profile import Profile

PinFor = Callable[[str, int], object]  # a simulated pin, from its name and its GPIO


class DeviceSettings(NamedTuple):
    """The arguments of the agent's `open`."""

    chip: str
    pins: dict[str, object]
    options: dict[str, object]
    transmitter: tuple[str, dict[str, object]] | None = None  # its pin's name, and its arguments
    pull_up_gpio: int | None = None


def device_settings(profile: Profile, ack: bool, pin_for: PinFor | None = None) -> DeviceSettings:
    figures = figures_of(profile.chip)
    pins: dict[str, object] = dict.fromkeys(figures.pins)
    for name, gpio in asdict(profile.pins).items():
        if gpio is not None and name != "fault":
            pins[name] = pin_for(name, gpio) if pin_for else gpio
    options: dict[str, object] = {figures.resistor: profile.current_resistor}
    if profile.derived.is_rated:  # the driver's is the sum of the strings on one r_set
        options["max_current"] = profile.leds.max_current * profile.derived.sharing * 1000
    if figures.easyscale:
        options |= {"mode": profile.mode, "ack": ack}
    if profile.frequency:
        options["frequency"] = profile.frequency
    if profile.resistors.r_fpwm:
        options["r_fpwm"] = profile.resistors.r_fpwm
    wire: dict[str, object] = {"sense": pins.pop("sense")} if "sense" in pins else {}
    if profile.bit_rate and not pin_for:  # the simulator's bit-bang picks its own
        wire["bit_rate"] = profile.bit_rate
    if profile.pull_up.source != "internal":
        wire["pull_up"] = False
    transmitter = (figures.pins[0], wire) if wire and profile.mode == "easyscale" else None
    pull_up_gpio = None if pin_for else profile.pull_up.pin
    return DeviceSettings(profile.chip, pins, options, transmitter, pull_up_gpio)


def example_lines(profile: Profile, firmware: str) -> list[str]:
    """For a user to type: they make the device as the agent's `open` does, and light it."""
    chip, pins, options, transmitter, pull_up_gpio = device_settings(profile, profile.ack)
    lines, arguments = [f"from tps61xx import {chip}"], _keywords(pins | options)
    if transmitter:  # which takes the place of the first pin
        name, wire = transmitter
        home, maker = "hal.bitbang", "BitBangTransmitter"
        if "sense" not in wire:
            home, maker, wire = "hal", "transmitter_for", {"ack": profile.ack} | wire
        lines.append(f"from tps61xx.{home} import {maker}")
        arguments[0] = f"{name}={maker}({pins[name]}, {', '.join(_keywords(wire))})"
    lines.append(f"led = {chip}({', '.join(arguments)})")
    if pull_up_gpio is not None and firmware == "micropython":
        lines += ["from machine import Pin", f"pull_up = Pin({pull_up_gpio}, Pin.OUT, value=1)"]
    elif pull_up_gpio is not None:
        pin = f"microcontroller.pin.{'GPIO' if firmware == 'circuitpython' else 'D'}{pull_up_gpio}"
        lines += ["import digitalio, microcontroller", f"pull_up = digitalio.DigitalInOut({pin})"]
        lines.append("pull_up.switch_to_output(value=True)")
    allows_a_quarter = profile.derived.ceiling_a >= profile.derived.string_a / 3  # in whole codes
    return [*lines, f"led.brightness = {0.25 if allows_a_quarter else 'led.max_brightness'}"]


def _keywords(values: dict[str, object]) -> list[str]:
    return [f"{k}={v:.10g}" if isinstance(v, float) else f"{k}={v!r}" for k, v in values.items()]
