"""The share of modelled boards that the rig fails, sound and faulty, at every tolerance corner."""

import argparse
import itertools
import tempfile
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from tps61xx_hil import _link
from tps61xx_hil._instruments import Scene
from tps61xx_hil._records import append_to_log, suggest_limits, summarise
from tps61xx_hil.profile import Profile, circuit_of, load_profile, parse_profile
from tps61xx_hil.rig import Report, _plan, verify


class Flaw(NamedTuple):
    """What a board has, as a share of what it should."""

    ohms: float = 1
    leds: float = 1


SHIPPED = load_profile("pico-tps61165-production").text
BENCH = SHIPPED[SHIPPED.index("[instruments.supply]") :]
SIX_STRINGS = load_profile("pico-tps61183").text.partition("# A spare PIO")[0] + BENCH
SIX_STRINGS = SIX_STRINGS.replace('vin = "12 V"', 'vin = "12 V"\nvin_max = "13 V"')
METER = '[instruments.multimeter]\nresource = "none"\nmeasures = "current"\n'
# The chip's reference, the resistor, the LEDs' voltage, the efficiency and the optics.
CORNERS = list(itertools.product((-1, 1), repeat=5))
BOARDS = {
    "Sound": (SHIPPED, [Flaw()]),
    **{
        f"Resistor {percent} % out": (SHIPPED, [Flaw(ohms=1 + s * percent / 100) for s in (-1, 1)])
        for percent in (5, 10, 20)
    },
    "One of 3 LEDs shorted": (SHIPPED, [Flaw(leds=2 / 3)]),
    "Sound, 6 strings": (SIX_STRINGS, [Flaw()]),
    "One of 6 strings open": (SIX_STRINGS, [Flaw(leds=5 / 6)]),  # and not the meter's
}


class Corner(Scene):
    """The first parts that are made take the given sides. The room and the noise are random."""

    def __init__(self, sides: tuple[int, ...], flaw: Flaw, *arguments) -> None:
        self._sides = list(sides)
        super().__init__(*arguments, ohms_ratio=flaw.ohms)
        self.lit_share = flaw.leds

    def edge(self, tolerance: float) -> float:
        return self._sides.pop() * tolerance if self._sides else super().edge(tolerance)


def run(profile: Profile, flaw: Flaw, seed: int, sides: tuple[int, ...] = ()) -> Report:
    def scene_for(profile, chip, fault, seed):
        return Corner(sides, flaw, circuit_of(profile), chip, seed)

    with (
        mock.patch.object(_link, "scene_for", scene_for),
        mock.patch.object(_plan, "_watch_wire", return_value=None),  # no probe sees that pass
    ):
        return verify(profile, "sim", seed=seed, strict=True, serial=f"SN{seed}")


def with_suggested_limits(text: str, seeds: range) -> Profile:
    """From a lot of sound units, each at a corner that is drawn at random."""
    with tempfile.TemporaryDirectory() as folder:
        log, profile = Path(folder, "log.csv"), parse_profile(text, "lot")
        for seed in seeds:
            append_to_log(log, run(profile, Flaw(), seed))
        limits = suggest_limits(summarise(log))
    require = next(line for line in text.splitlines() if line.startswith("require"))
    return parse_profile(f"{text.partition('[limits]')[0]}{limits}\n{require}", "suggested")


def share_failed(profile: Profile, flaws: list[Flaw]) -> float:
    boards = enumerate(itertools.product(flaws, CORNERS), 1_000_000)  # no seed of a lot's
    verdicts = [run(profile, flaw, seed, sides).verdict for seed, (flaw, sides) in boards]
    assert set(verdicts) <= {"passed", "failed"}
    return verdicts.count("failed") / len(verdicts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=0, help="of the lot")
    parser.add_argument("--units", type=int, default=30, help="in the lot")
    options = parser.parse_args()
    lot = range(options.first_seed, options.first_seed + options.units)
    benches = {}
    for text in (SHIPPED, SIX_STRINGS):
        metered = text.replace("[limits]", METER + "[limits]")
        benches[text] = [
            parse_profile(text, "shipped"),
            with_suggested_limits(text, lot),
            parse_profile(metered, "metered"),
            with_suggested_limits(metered, lot),
        ]
    print("| Board | Shipped limits | Suggested limits | A meter | A meter and suggested limits |")
    print("|---|---|---|---|---|")
    for name, (text, flaws) in BOARDS.items():
        shares = (f"{100 * share_failed(profile, flaws):.0f} %" for profile in benches[text])
        print(f"| {name} | {' | '.join(shares)} |", flush=True)


if __name__ == "__main__":
    main()
