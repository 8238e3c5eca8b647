"""Which of a capture's channels is on which of the chip's pins."""

from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from ..model import Figures, judge
from ..trace import Signal, Trace

_ALIASES = {"pwmin": "pwm", "enable": "en"}
_SAMPLE_EDGES = 2000


def split_choices(chip: Figures, choices: Sequence[str]) -> tuple[list[str], list[str]]:
    """The pins and the channels in `--channel` values. No pins: the content must tell."""
    pins, channels = [], []
    for choice in choices:
        pin, equals, channel = choice.partition("=")
        pin = _pin_named(pin)
        if equals and pin not in chip.pins:
            raise InputError(f"the {chip.name} has no pin {pin!r}: use {' or '.join(chip.pins)}")
        pins += [pin] * bool(equals)
        channels.append(channel.strip() if equals else choice)
    if len(channels) > 1 and len(set(pins)) != len(channels):
        raise InputError(f"give each pin one channel, by name: {_example(chip)}")
    return pins, channels


def assign_pins(trace: Trace, chip: Figures, pins: Sequence[str]) -> dict[str, str]:
    """The channel on each pin: as chosen, or by the channels' names, or by what they carry."""
    if pins:
        return dict(zip(pins, trace.signals, strict=True))
    named = {_pin_named(name): name for name in trace.signals if _pin_named(name) in chip.pins}
    if named and (
        len(trace.signals) == 1 or any(trace.signals[n].edges_ns for n in named.values())
    ):
        return named
    active = [name for name, signal in trace.signals.items() if signal.edges_ns]
    if not active and len(trace.signals) == 1:
        active = list(trace.signals)
    kinds = {name: _carries(trace, name, chip) for name in active}
    framed = [name for name in active if kinds[name] == "frames"]
    pulsed = [name for name in active if kinds[name] == "pwm"]
    wire, pwm = chip.pins[0], "pwm" if "pwm" in chip.pins else chip.pins[0]
    if len(framed) == 1:
        return {wire: framed[0]}
    if len(active) == 1:
        return {pwm if pulsed else wire: active[0]}
    if len(pulsed) == 1 and not framed:
        others = [name for name in active if name != pulsed[0]]
        is_enable = len(others) == 1 and len(trace.signals[others[0]].edges_ns) < 100
        return {pwm: pulsed[0]} | ({"en": others[0]} if is_enable and "en" in chip.pins else {})
    counts = (f"{name} ({len(s.edges_ns)} edges)" for name, s in trace.signals.items())
    raise InputError(f"choose with {_example(chip)} from the channels {', '.join(counts)}")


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
    """ "frames" or "pwm", as the chip would take the channel's first edges."""
    signal = trace.signals[name]
    sample = Signal(signal.initial, signal.edges_ns[:_SAMPLE_EDGES])
    end_ns = sample.edges_ns[-1] if len(signal.edges_ns) > _SAMPLE_EDGES else trace.end_ns
    trace = replace(trace, end_ns=end_ns)
    if chip.easyscale:
        model = judge(replace(trace, signals={chip.pins[0]: sample}), chip.name)
        misread = {"entry-missed", "bit-order", "framing"} & {v.kind for v in model.violations}
        if model.codes or misread:
            return "frames"
    # A TPS61183 with EN high only meters its input, whatever that is.
    events = judge(replace(trace, signals={"pwm": sample}), "TPS61183").events
    regular = sum(event.cycles for event in events if event.cycles >= 3)
    return "pwm" if regular and regular > len(sample.edges_ns) / 4 else None
