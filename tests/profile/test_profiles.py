"""Board profiles and quantities, as people write them."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import ROOT, cli
from tps61xx_hil import InputError
from tps61xx_hil._quantities import format_quantity, parse_quantity
from tps61xx_hil.design import check
from tps61xx_hil.model import figures_of
from tps61xx_hil.profile import load_profile, parse_profile, require_drivable, shipped_profiles

CLEAN = (ROOT / "boards/pico-tps61165.toml").read_text()
SCHEMATIC = """format = 1
chip = "TPS61165"
resistors.r_set = 10
supply.vin = 5
leds = { series = 6, vf = 3.1 }
"""


def load(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "mine.toml").write_bytes(text.encode(encoding))
    return replace(load_profile(path), name="pico-tps61165")


@pytest.mark.parametrize(
    ("typed", "unit", "value"),
    [
        *((typed, "A", 0.02) for typed in ("20mA", "20 mA", "20m", "0.02", 0.02, "20\u00a0ma")),
        *((typed, "ohm", 4700) for typed in ("4k7", "4K7", "4.7 kΩ", "4,7k", "4700 ohms", 4700)),
        *((typed, "ohm", 0.56) for typed in ("0R56", "R56", "0,56", "560m", "0.56R")),
        *((typed, "H", 6.8e-6) for typed in ("6.8uH", "6.8µH", "6.8 μH", "6u8", "6.8e-6")),
        ("1.2MHz", "Hz", 1.2e6),
        ("1M", "ohm", 1e6),
        ("1m", "ohm", 1e-3),
        ("3V3", "V", 3.3),
        ("1 %", "%", 0.01),
    ],
)
def test_quantities(typed, unit, value):
    assert parse_quantity(typed, unit) == value
    assert parse_quantity(format_quantity(value, unit), unit) == value


@pytest.mark.parametrize(
    ("typed", "unit", "words"),
    [
        ("20", "A", "needs its unit"),
        ("10", "H", "needs its unit"),
        ("1,200", "ohm", "1200 or 1.2"),
        *((typed, "A", "write 20mA") for typed in ("20 mV", "", "nan", "1e999", True, [1])),
    ],
)
def test_no_quantity_is_guessed(typed, unit, words):
    with pytest.raises(InputError, match=words):
        parse_quantity(typed, unit)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN, "utf-16"),
        (CLEAN, "utf-16-be"),
        (CLEAN.replace("10 uH", "10 µH"), "cp1252"),
        (
            CLEAN.replace('"1R0"', "1R0").replace('"350 mA"', "350 mA").replace('"5 V"', "5"),
            "utf-8",
        ),
        (CLEAN.replace('"TPS61165"', "“tps61165”").replace("ctrl = 15", "ctrl = GP15"), "utf-8"),
        (CLEAN.replace("ack = true", "ack = True").replace('"pico"', "Pico"), "utf-8"),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, text, encoding):
    assert load(tmp_path, text, encoding) == load_profile("pico-tps61165")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("r_set =", "r_sett =", "resistors.r_sett: unknown key: did you mean r_set"),
        ("[supply]", "[suply]", "suply: unknown key: did you mean supply"),
        ("series = 3\n", "", r"leds.series: missing: add `series = ...` under \[leds\]"),
        ("ctrl = 15", "ctrl = 4", "GPIO 4 is also pins.ctrl: give each its own pin"),
        ("ctrl = 15", "ctrl = 15\nen = 3", "pins.en: the TPS61165 has no such pin"),
        ("ctrl = 15", "ctrl = 99", "no GPIO 99"),
        ("ctrl = 15", "ctrl = 1.5", "must be a whole number"),
        ("format = 1", "format = 2", "format: 2 is newer.*upgrade"),
        ('"0R1"', '"10R"', "shunt: drops more"),
        ("scl = 5", "scl = 7", "no I2C pair"),
        ("pin = 26", "pin = 3", "GPIO 3 has no ADC"),
        ("format = 1", "", "format: missing"),
        ('"1R0"', "0", "resistors.r_set: 0 is out of range"),
        ('"350 mA"', "350", "leds.max_current: 350 needs its unit"),
        ('"TPS61165"', '"TPS61166"', "chip: unknown chip"),
        ('"TPS61165"', '"TPS61183"', 'mode = "pwm"'),
        ('"easyscale"', '"pwm"', "ack: needs"),
        ('"pico"', '"esp32"', "only a Pico has PIO"),
        ('"pico"', '"pi"', "a Pi cannot release"),
        ("[pins]", "[pins", "line 9"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_mend(tmp_path, old, new, words):
    with pytest.raises(InputError, match=f"mine.toml: .*{words}"):
        load(tmp_path, CLEAN.replace(old, new))


@pytest.mark.parametrize(
    ("added", "missing"),
    [
        ("", "host, mode, pins.ctrl"),
        ('host = "pi"\npins.ctrl = 0', "mode"),
        ('mode = "pwm"\npins.ctrl = 0', "host"),
        ('host = "pi"\nmode = "pwm"', "pins.ctrl"),
    ],
)
def test_a_schematic_alone_loads_but_cannot_be_driven(added, missing):
    with pytest.raises(InputError, match=f"^mine: {missing}: missing: to drive the board, add"):
        require_drivable(parse_profile(f"{SCHEMATIC}\n{added}", "mine"))
    require_drivable(parse_profile(f'{SCHEMATIC}\nhost="pi"\nmode="pwm"\npins.ctrl=0', "mine"))


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("TPS61160DRVR", "TPS61160"),
        ("tps61165drvrg4", "TPS61165"),
        ("TPS61165-Q1", "TPS61165"),
        ("TPS61165TDBVRQ1", "TPS61165"),
        ("Driver_LED:TPS61165DBV", "TPS61165"),
        ("TPS 61169 DCKT", "TPS61169"),
        ("TPS61163AYFFR", "TPS61163A"),
        ("TPS61185RGER", "TPS61185"),
    ],
)
def test_a_part_number_names_its_chip(typed, name):
    assert figures_of(typed).name == name


@pytest.mark.parametrize("typed", ["TPS61161ADRVR", "TPS61163YFFR", "TPS611650", "TPS61165XYZ"])
def test_a_near_name_is_another_chip(typed):
    with pytest.raises(InputError, match="unknown chip"):
        figures_of(typed)


@pytest.mark.parametrize(
    ("line", "values"),
    [
        *(
            (f"parts.c_out = {typed}", {"c_out": 1e-6, "c_out_voltage": 50})
            for typed in ("1uF/50V", "1u 50V X7R 0805", '"1 µF, 50 v, ±10%"', "1uF_50V", "1uF(50V)")
        ),
        ("parts.c_in = 4,7uF/6,3V", {"c_in": 4.7e-6, "c_in_voltage": 6.3}),
        ("parts.c_in = 4u7/6V3", {"c_in": 4.7e-6, "c_in_voltage": 6.3}),
        ("parts.c_out = 2 x 1uF/50V", {"c_out": 2e-6, "c_out_voltage": 50}),
        ('parts.c_out = ["1uF/50V", "1uF/25V"]', {"c_out": 2e-6, "c_out_voltage": 25}),
        ("parts.c_out = 1uF/50V\nparts.c_out_voltage = 16", {"c_out_voltage": 16}),
        (
            "parts.inductor = 10uH 30% 850mA",
            {"inductor_saturation": 0.85, "inductor_tolerance": 0.3},
        ),
        ("parts.inductor = unknown", {"inductor": None}),
        ("resistors.r_set = 10.2 1%", {"r_set": 10.2, "tolerance": 0.01}),
        ("resistors.r_set = 10R2 0.1% 1/10W 0603", {"r_set": 10.2, "tolerance": 0.001}),
        ("resistors.r_set = 10R 5% || 40R 1%", {"r_set": 8, "tolerance": 0.05}),
        ("resistors.r_set = 3R3//3R3//3R3", {"r_set": 1.1}),
        ("resistors.r_set = [10, 40]", {"r_set": 8}),
        ("pull_down.resistor = 100k 5%", {"resistor": 100e3}),
    ],
)
def test_a_schematics_labels(line, values):
    base = SCHEMATIC.replace("resistors.r_set = 10", "") if "r_set" in line else SCHEMATIC
    table = getattr(parse_profile(base + line, "mine"), line.partition(".")[0])
    assert {key: getattr(table, key) for key in values} == pytest.approx(values)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("parts.c_out = 50V", "cannot read '50V'"),
        ("parts.c_out = 1uF/50", "cannot read '1uF/50'"),
        ("parts.c_out = 1uF/0V", "out of range"),
        ("parts.c_out = []", "cannot read"),
        ("parts.c_out = 1uF || -1uF", "out of range"),
        ("parts.inductor = 10uH || 10uH", "several inductors"),
        ("parts.inductor = 10uH 100%", "inductor_tolerance: too large"),
        ("pull_down.resistor = 2 x 10k", "cannot read"),
        ("pull_down.resistor = 10k ||", "cannot read"),
        ("pull_down.resistor = unknown", "resistor: missing"),
        ("pull_up.diode = true", 'needs source = "supply"'),
        ("pull_up.diode_vf = 0.3", "diode_vf: unused"),
        (
            'mode = "easyscale"\nack = true\n'
            'pull_up = { source = "supply", resistor = "10k", voltage = 5, diode = true }',
            "hides the chip's answer",
        ),
        ("station.serial_pattern = 'SN[0-9'", "serial_pattern: unterminated.*regular expression"),
        ("station.serial_pattern = 'a{99999999999}'", "serial_pattern: .*too large"),
        ("station.serial_pattern = ''", "serial_pattern: empty"),
        ("station.serial_pattern = true", "serial_pattern: True must be text"),
        ('mode = "easyscale"\nbit_rate = 1800', "use 1900 or more"),
        ('mode = "pwm"\nbit_rate = 20000', "bit_rate: needs mode"),
        ("resistors.r_ovp_upper = 1M", "give both or neither"),
        ("supply.vin_max = 4", "vin_max: is below vin"),
        ('pull_up.source = "supply"', "pull_up.voltage: missing"),
        ("pull_up.resistor = 10k", "pull_up.resistor: unused"),
        ('host = "pico"\npins.sense = 3', "go together"),
        ('host = "pi"\nlimits = { light_min = 9, light_max = 8 }', "must be below light_max"),
        ('host = "pi"\nlimits.current_tolerance = "100 %"', "below 100 %"),
        ('host = "pi"\nmode = "pwm"\nlimits.require = "codes"', "no codes check in pwm mode"),
        ("ambient = 200 C", "-40 C to 125 C"),
    ],
)
def test_a_label_is_not_guessed(line, words):
    with pytest.raises(InputError, match=words):
        parse_profile(SCHEMATIC + line, "mine")


HOSTILE = {
    "spaces": ("pins.ctrl = 1" + " " * 900_000 + "x", "whole number"),
    "dotted key": ("a." * 30_000 + "a = 1", "over 16 deep"),
    "quoted key": ('"a" . ' * 30_000 + "a = 1", "over 16 deep"),
    "key after a bare quote": ("description = 1'''\n" + "a." * 30_000 + "a = 1", "over 16 deep"),
    "table": ("[" + "a." * 30_000 + "a]", "over 16 deep"),
    "arrays": ("a = " + "[" * 30_000, "over 16 deep"),
    "keys": ("a = b\n" * 30_000, "over 1000 keys"),
    "size": ("#" * 1_000_000, "over 1 MB"),
    "hex pin": ("pins.ctrl = 0x" + "f" * 5000, "thousands of digits"),
    "hex text": ("description = 0x" + "f" * 5000, "thousands of digits"),
    "hex in an array": ("parts.c_in = [0x" + "f" * 5000 + "]", "thousands of digits"),
    "digits": ("frequency = " + "9" * 60_000, "cannot read"),
    "long key": ("k" * 60_000 + " = 1", "unknown key"),
    "long key twice": (f"[{'k' * 60_000}]\n" * 2, "twice"),
    "long choice": (f'mode = "{"p" * 60_000}"', "is unknown"),
    "quotes": ("a = " + '"\\' * 200_000, "one `key = value`"),
    "terminal codes": ('"\\u001b[2J" = 1', "unknown key"),
}


@pytest.mark.parametrize(("line", "words"), HOSTILE.values(), ids=HOSTILE)
def test_a_hostile_file_gets_one_short_line(line, words):
    with pytest.raises(InputError, match=words) as caught:
        parse_profile(SCHEMATIC + line, "mine")
    assert len(str(caught.value)) < 400 and str(caught.value).isprintable()


def test_the_limits_leave_comments_and_text_alone():
    noise = "a.b=[{," * 2000
    assert (
        parse_profile(f'{SCHEMATIC}description = "{noise}" # {noise}', "mine").description == noise
    )


FUZZ = settings(derandomize=True, database=None, deadline=2000, max_examples=150)
PIECES = [*"01-.,kmuRVAFH%/x[]{}='\"# µ٣²", "47", "1e", "999", "Hz", "||", "0x", "inf", "true"]
TYPED = st.text(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=7).map("".join)
UNITS = st.sampled_from(["A", "V", "ohm", "H", "F", "Hz", "s", "bit/s", "%", "C"])
NUMBERS = st.builds("{}e{}".format, st.integers(1, 9), st.integers(-16, 12))


@FUZZ
@given(TYPED | st.floats() | st.integers(), UNITS)
def test_any_quantity_is_refused_or_reads_back(typed, unit):
    try:
        value = parse_quantity(typed, unit)
    except InputError as error:
        assert len(str(error)) < 200
    else:
        assert parse_quantity(format_quantity(value, unit, 12), unit) == pytest.approx(value)


@FUZZ
@given(st.sampled_from(sorted(shipped_profiles().items())), st.data())
def test_any_edit_of_a_profile_is_refused_or_checked(shipped, data):
    lines = [line for line in shipped[1].text.splitlines() if line[:1] not in "#"]
    for at in data.draw(st.lists(st.integers(0, len(lines) - 1), min_size=1, max_size=2)):
        key = lines[at].partition("=")[0]
        lines[at] = data.draw(st.just("") | TYPED | (TYPED | NUMBERS).map(f"{key}= ".__add__))
    try:
        profile = parse_profile("\n".join(lines), "mine")
    except InputError as error:
        for line in str(error).split("\n"):
            assert line.startswith("mine: ")
            assert len(line) < 400
    else:
        assert all(finding.message and finding.mend for finding in check(profile))


def test_the_adc_is_refused_where_it_would_meet_20_v(tmp_path):
    with pytest.raises(InputError, match="20 V"):
        load(tmp_path, load_profile("pico-tps61183").text + "[instruments.adc]\npin = 26")


def test_boards_lists_them_and_prints_one_to_copy(tmp_path):
    hosts = [profile.host for profile in shipped_profiles().values()]
    assert all(hosts.count(host) >= 2 for host in ("pico", "esp32", "pi"))
    assert "pico-tps61163a" in cli("boards").output
    assert load(tmp_path, cli("boards", "PICO-TPS61165").output) == load_profile("pico-tps61165")
    assert (
        json.loads(cli("boards", "pico-tps61183", "--json").output)["resistors"]["r_iset"] == 62e3
    )


@pytest.mark.parametrize(
    ("board", "words"),
    [("pico-tps6116", "did you mean"), (ROOT, "directory"), ("x" * 5000, "too long")],
)
def test_a_board_that_is_not_there(board, words):
    result = cli("boards", board)
    assert result.exit_code == 2
    assert words in result.output


def test_a_serial_pattern_is_optional_and_kept_as_written():
    assert parse_profile(SCHEMATIC, "mine").station.serial_pattern is None
    profile = parse_profile(SCHEMATIC + r"station.serial_pattern = 'SN\d{6}'", "mine")
    assert profile.station.serial_pattern == r"SN\d{6}"
