"""The lines that `install` prints run as printed, under the real interpreter as an ESP32."""

import pytest

from helpers import ROOT, cli
from hosts.stand_ins import run_on_esp32
from tps61xx_hil._link import emulated_board, example_lines
from tps61xx_hil.profile import load_profile

PICO = (ROOT / "boards/pico-tps61165.toml").read_text()


@pytest.mark.parametrize(
    ("old", "new", "words", "code"),
    [
        ("", "", "TPS61165(ctrl=15, r_set=1, max_current=350, mode='easyscale', ack=True)", 14),
        ("ack = true", "bit_rate = 20000", "transmitter_for(15, ack=False, bit_rate=20000)", 14),
        ('"350 mA"', '"40 mA"', "led.brightness = led.max_brightness", 12),  # 38 mV; 13 is 44 mV
        (
            "ctrl = 15",
            'ctrl = 15\n[pull_up]\nsource = "pin"\nresistor = "10k"\npin = 14',
            "Pin(14, Pin.OUT, value=1)",
            14,
        ),
        (
            "ctrl = 15",
            'ctrl = 15\nsense = 14\n[pull_up]\nsource = "series"\nresistor = "10k"',
            "BitBangTransmitter(15, sense=14",
            14,
        ),
    ],
    ids=["plain", "bit rate", "low rating", "pull-up on a pin", "series resistor"],
)
def test_each_wiring(tmp_path, old, new, words, code):
    (path := tmp_path / "board.toml").write_text(PICO.replace(old, new, 1))
    profile = load_profile(path)
    lines, board = "\n".join(example_lines(profile, "micropython")), emulated_board(profile, None)
    gpios = {15: "ctrl", 14: "ctrl"} if profile.pins.sense else {15: "ctrl"}
    run_on_esp32(f"{lines}\nsleep(0.001)", board, gpios=gpios)
    assert words in lines
    assert board.chip.code == code
    assert board.chip.violations == []


def test_a_pi_gets_its_own_lines():
    assert "BitBangTransmitter(18, sense=23" in cli("install", "pi-tps61165").stdout
