"""Which of a capture's channels is on which of the chip's pins."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ..errors import InputError
from ..model import SAMPLE_EDGES, Figures, carries_frames, judge
from ..trace import Trace

_ALIASES = {"pwmin": "pwm", "enable": "en"}


def split_choices(chip: Figures, choices: Sequence[str]) -> tuple[list[str], list[str]]:
    """The pins and the channels in `--channel` values. No pins: the content must tell."""
    pins, channels = [], []
    for choice in choices:
        pin, equals, channel = choice.partition("=")
        pin = _pin_named(pin)
        if equals and pin not in chip.pins:
            raise InputError(f"the {chip.name} has no pin {pin!r}: use {' or '.join(chip.pins)}")
        if equals:
            pins.append(pin)
        channels.append(channel.strip() if equals else choice)
    if len(channels) > 1 and len(set(pins)) != len(channels):
        raise InputError(f"give each pin one channel, by name: {_example(chip)}")
    return pins, channels


def assign_pins(trace: Trace, chip: Figures, pins: Sequence[str]) -> dict[str, str]:
    """The channel on each pin: as chosen, or by the channels' names, or by what they carry."""
    if pins:
        return dict(zip(pins, trace.signals, strict=True))
    named = {_pin_named(name): name for name in trace.signals if _pin_named(name) in chip.pins}
    active = [name for name, signal in trace.signals.items() if signal.edges_ns]
    if named and (len(trace.signals) == 1 or any(name in active for name in named.values())):
        return named
    if not active and len(trace.signals) > 1:
        raise InputError("every channel is flat: check the probes and the trigger")
    active = active or list(trace.signals)
    kinds = {name: _carries(trace, name, chip) for name in active}
    framed = [name for name in active if kinds[name] == "frames"]
    pulsed = [name for name in active if kinds[name] == "pwm"]
    wire, pwm = chip.pins[0], "pwm" if "pwm" in chip.pins else chip.pins[0]
    if len(framed) == 1:
        others = [name for name in active if name != framed[0]]
        alone = {wire: framed[0]}
        if pwm == wire or len(others) != 1:
            return alone
        both = alone | {pwm: others[0]}
        # Another signal on PWM would shut the chip down at odd moments, and cost it frames.
        counts = [len(judge(on_pins(trace, pins), chip.name).codes) for pins in (alone, both)]
        return both if counts[1] >= counts[0] else alone
    if len(active) == 1:
        return {pwm if pulsed else wire: active[0]}
    if len(pulsed) == 1 and not framed:
        others = [name for name in active if name != pulsed[0]]
        is_enable = len(others) == 1 and len(trace.signals[others[0]].edges_ns) < 100
        return {pwm: pulsed[0]} | ({"en": others[0]} if is_enable and "en" in chip.pins else {})
    listed = (f"{name} ({len(s.edges_ns)} edges)" for name, s in trace.signals.items())
    raise InputError(f"choose with {_example(chip)} from the channels {', '.join(listed)}")


def on_pins(trace: Trace, channels: dict[str, str]) -> Trace:
    """The trace with its signals named as the chip's pins."""
    return replace(trace, signals={pin: trace.signals[name] for pin, name in channels.items()})


def _pin_named(name: str) -> str:
    return _ALIASES.get(name := name.strip().lower(), name)


def _example(chip: Figures) -> str:
    if len(chip.pins) == 1:
        return "--channel NAME"
    return " ".join(f"--channel {pin}=NAME" for pin in chip.pins)


def _carries(trace: Trace, name: str, chip: Figures) -> str | None:
    """What a channel's first edges look like: "frames", "pwm" or neither."""
    signal = trace.signals[name]
    edges_ns = signal.edges_ns[1 - signal.initial : SAMPLE_EDGES]
    if chip.easyscale and carries_frames(edges_ns, trace.end_ns):
        return "frames"
    periods_ns = [later - earlier for earlier, later in pairwise(edges_ns[::2])]
    regular = sum(abs(a - b) < a / 4 for a, b in pairwise(periods_ns))
    return "pwm" if regular > max(2, len(periods_ns) * 0.8) else None
