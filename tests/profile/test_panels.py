"""Boards as a panel's datasheet and a bill of materials describe them."""

import json

import pytest

from helpers import cli
from tps61xx_hil import InputError
from tps61xx_hil.design import check
from tps61xx_hil.profile import parse_profile, require_drivable

# 200 mV / 2 ohm: 100 mA, in 5 strings of 20 mA.
BOARD = {
    "format": 1,
    "chip": "TPS61165",
    "resistors.r_set": "2R0",
    "supply.vin": "5V",
    "leds.strings": 5,
    "leds.series": 4,
    "leds.vf": "3V",
}
PANEL = {"leds.series": None, "leds.vf": None, "leds.string_voltage": "12V"}
WIRED = {"host": "pico", "mode": "easyscale", "pins.ctrl": 15}


def toml(keys):
    given = {key: value for key, value in (BOARD | keys).items() if value is not None}
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in given.items())


def load(keys):
    return parse_profile(toml(keys), "mine")


def findings(keys):
    return {f.rule: f for f in check(load(keys)) if f.severity != "unchecked"}


def faulty_keys(keys):
    with pytest.raises(InputError) as caught:
        load(keys)
    return [line.split(": ")[1] for line in str(caught.value).splitlines()]


@pytest.fixture
def saved(tmp_path):
    def saved(keys):
        (tmp_path / "mine.toml").write_text(toml(keys))
        return tmp_path / "mine.toml"

    return saved


def test_a_panels_figures_are_judged_as_its_leds_would_be():
    rest = {"supply.vin": "3V", "resistors.r_set": "0R5", "parts.inductor": "10uH"}
    panel = findings(rest | PANEL | {"leds.total_current": "100mA"})
    assert panel == findings(rest | {"leds.max_current": "20mA"})
    assert panel["full-scale"].severity == "error"


def test_total_current_is_shared_among_sinks_too():
    keys = {"chip": "TPS61183", "resistors.r_set": None, "resistors.r_iset": "62k"}  # 19.4 mA each
    assert "full-scale" not in findings(keys | {"leds.total_current": "110mA"})
    assert findings(keys | {"leds.total_current": "90mA"})["full-scale"].severity == "error"


def test_a_panels_mend_counts_no_leds():
    mend = findings(PANEL | {"leds.string_voltage": "4.5V"})["short-string"].mend
    assert "2 LEDs" not in mend


def test_a_panels_spread_is_the_whole_strings():
    assert findings(PANEL | {"leds.vf_max": "37V"}).keys() >= {"long-string"}
    assert faulty_keys(PANEL | {"leds.vf_min": "2.8V"}) == ["leds.vf_min"]


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        (PANEL | {"leds.vf": "3V"}, "leds.string_voltage"),
        (PANEL | {"leds.series": 4}, "leds.string_voltage"),
        ({"leds.total_current": "100mA", "leds.max_current": "20mA"}, "leds.total_current"),
        ({"leds.total_current": "100mA", "leds.strings": 0}, "leds.strings"),
        ({"leds.vf": None}, "leds.vf"),
        ({"leds.series": 0}, "leds.series"),
    ],
)
def test_leds_are_described_one_way(keys, fault):
    assert faulty_keys(keys) == [fault]


def test_check_prints_the_total_that_max_current_allows(saved):
    path = saved({"leds.max_current": "100mA"})
    assert "5 strings may take 500 mA in all" in cli("check", path).words
    assert "total_current" in cli("check", path).words
    assert json.loads(cli("check", path, "--json").stdout)["total_current"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    "keys", [{}, {"leds.total_current": "1A"}, {"leds.max_current": "1A", "leds.strings": 1}]
)
def test_no_total_is_printed_where_none_could_be_mistaken(saved, keys):
    assert "in all" not in cli("check", saved(keys)).words


def test_total_current_guards_a_board_that_is_driven(saved):
    path = saved(WIRED | PANEL | {"leds.total_current": "50mA", "instruments.probe.kind": "pio"})
    assert cli("verify", path, "--target", "sim", "--report", path.parent / "out").exit_code == 0
    decoded = cli("decode", path.parent / "out/trace.vcd", "--chip", "TPS61165", "--json")
    assert max(frame["level"] for frame in json.loads(decoded.stdout)["frames"]) == 98 / 200


def test_ballast_ends_the_advice_to_add_it():
    assert "leds.ballast" in findings({})["strings"].mend
    assert "strings" not in findings({"leds.ballast": "10R"})


@pytest.mark.parametrize(("ohms", "is_too_long"), [(38, False), (40, True)])
def test_the_ballasts_drop_is_part_of_the_output(ohms, is_too_long):
    # 36 V + 0.2 V + 20.6 mA x 38.8 ohm = 37 V
    keys = {"leds.series": 12, "leds.ballast": ohms}
    assert ("long-string" in findings(keys)) == is_too_long


@pytest.mark.parametrize(("ohms", "severity"), [(None, "error"), (10, "error"), (47, "warning")])
def test_ballast_lets_a_short_string_regulate_but_not_go_dark(ohms, severity):
    keys = {"leds.series": 1, "supply.vin": "3.3V", "leds.ballast": ohms}
    assert findings(keys)["short-string"].severity == severity


def test_every_error_is_reported_in_one_run():
    keys = {
        "colour": "white",
        "format": None,
        "supply.vin": "five",
        "leds.strings": 1.5,
        "leds.vf_max": "2V",
        "parts.c_in": "big",
        "parts.diode": "SS14",
        "resistors.r_fsw": "500k",
        "pins.ctrl": 3,
        "pins.en": 3,
        "ack": True,
    }
    assert sorted(faulty_keys(keys)) == [
        "ack",
        "colour",
        "format",
        "leds.strings",
        "leds.vf",
        "parts.c_in",
        "parts.diode",
        "pins.en",  # the chip has none
        "pins.en",  # and it shares a GPIO
        "resistors.r_fsw",
        "supply.vin",
    ]


@pytest.mark.parametrize(
    "key",
    ["chip", "mode", "ack", "resistors.r_set", "resistors.tolerance", "supply.vin"]
    + ["supply.vin_max", "leds.series", "leds.strings", "leds.vf", "leds.vf_max"]
    + ["leds.max_current", "pins.ctrl", "pull_up.source", "pull_up.pin", "bit_rate", "parts"]
    + ["instruments.ina219.sda", "instruments.ina219.shunt", "limits.current_tolerance"],
)
def test_one_slip_is_one_error(key):
    full = {"ack": True, "bit_rate": "20k", "supply.vin_max": "6V", "leds.max_current": "25mA"}
    full |= {"pull_up.source": "pin", "pull_up.pin": 2, "pull_up.resistor": "10k"}
    full |= {f"instruments.ina219.{k}": v for k, v in {"sda": 4, "scl": 5, "shunt": 10}.items()}
    load(WIRED | full)
    assert faulty_keys(WIRED | full | {key: "slip"}) == [key]


@pytest.mark.parametrize("host", ["stm32", "Linux", "i.MX6"])
def test_any_host_is_checked_and_only_ours_are_driven(host):
    profile = load(WIRED | {"host": host, "pins.ctrl": 140, "ack": True})
    assert [f.severity for f in check(profile) if f.rule == "pull-up-rise"] == ["unchecked"]
    with pytest.raises(InputError, match="host: .* can be checked but not driven: use pico, esp32"):
        require_drivable(profile)


def test_a_mistyped_host_is_named_when_it_is_to_be_driven(saved):
    result = cli("verify", saved(WIRED | {"host": "pcio"}), "--target", "sim")
    assert result.exit_code == 2
    assert "'pcio' can be checked but not driven" in result.words


@pytest.mark.parametrize(
    ("typed", "volts"),
    [
        *((typed, (9, 12)) for typed in ("9..12V", "9V - 12V", "9 to 12 V", "9–12V", "9~12V")),
        *((typed, (4.75, 5.25)) for typed in ("5V +/-5%", "5 V ± 5 %", "5V (+-250mV)")),
        ("3V3", (3.3, None)),
    ],
)
def test_a_supplys_range(typed, volts):
    supply = load({"supply.vin": typed}).supply
    assert (supply.vin, supply.vin_max) == volts


def test_of_two_highest_supplies_the_higher_counts():
    for vin_max, counted in (("10V", 12), ("14V", 14)):
        assert load({"supply.vin": "9..12V", "supply.vin_max": vin_max}).supply.vin_max == counted


@pytest.mark.parametrize("typed", ["12..9V", "5V +/-100%", "12V +/-5", "5V +10%/-5%", "3..4..5"])
def test_a_supplys_range_is_not_guessed(typed):
    assert faulty_keys({"supply.vin": typed}) == ["supply.vin"]


@pytest.mark.parametrize(
    ("key", "typed", "values"),
    [
        ("inductor", "15uH / shielded", {"inductor": 15e-6}),
        ("inductor", "10 µH LQH3NPN100MM0L 0.8A", {"inductor": 1e-5, "inductor_saturation": 0.8}),
        ("inductor", "22u (Würth 74404042220, 4x4mm)", {"inductor": 22e-6}),
        ("inductor", "4u7 SRN4018-4R7M, Isat=2A, ±30%", {"inductor_tolerance": 0.3}),
        ("inductor", "10uH NR3015-1A", {"inductor_saturation": None}),
        ("c_out", "1uF 50V ceramic GRM21BR71H105KA12L", {"c_out": 1e-6, "c_out_voltage": 50}),
        ("c_in", "2 x 4,7uF/6,3V near the pin", {"c_in": 9.4e-6, "c_in_voltage": 6.3}),
    ],
)
def test_a_remark_after_an_inductor_or_a_capacitor(key, typed, values):
    parts = load({f"parts.{key}": typed}).parts
    assert {name: getattr(parts, name) for name in values} == pytest.approx(values)


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        *(("resistors.r_set", f"2R2 {more}") for more in ("x2 parallel", "parallel", "+ 1R", "x2")),
        ("leds.ballast", "10R twice"),
        ("leds.max_current", "20mA x 6"),
        ("leds.total_current", "120mA per side"),
        ("leds.vf", "3.1V to 3.4V"),
        *(("parts.c_out", f"1uF {more}") for more in ("x2", "× 2", "(2 pcs)", "+ 100nF", "DNP")),
        *(("parts.c_out", f"1uF{more}") for more in (" and 2u2", "-10uF", " 1000nF", " .1uF")),
        ("parts.inductor", "10uH, two in series"),
    ],
)
def test_nothing_that_could_change_a_figure_is_ignored(key, typed):
    assert faulty_keys({key: typed}) == [key]


@pytest.mark.parametrize(
    ("bank", "is_too_large"),
    [
        (["10uF", "100nF"], False),
        ("10uF || 470nF || 10nF", False),
        (["10uF", "1uF"], True),
        (["22uF", "100nF"], True),
        ("3 x 4.7uF", True),
    ],
)
def test_a_bypass_breaks_no_largest_value(bank, is_too_large):
    assert ("output-capacitor" in findings({"parts.c_out": bank})) == is_too_large


def test_a_bypass_still_counts_towards_a_least_value():
    assert "input-capacitor" not in findings({"parts.c_in": ["950nF", "68nF"]})


def test_a_panel_runs_a_program_as_its_leds_would(saved, tmp_path):
    program = tmp_path / "main.py"
    program.write_text("from tps61xx import TPS61165\nTPS61165(15).code = 14\n")
    result = cli("run", saved(WIRED | PANEL | {"leds.total_current": "120mA"}), program, "--json")
    assert [frame["code"] for frame in json.loads(result.stdout)["frames"]] == [14]


def test_the_rig_and_its_simulated_supply_both_count_the_ballast(saved):
    supply = {"resource": "X", "channel": 1, "current_limit": "2A"}
    keys = WIRED | {f"instruments.supply.{key}": value for key, value in supply.items()}
    path = saved(keys | {"leds.ballast": "470R"})  # 9.4 V, beside the LEDs' 12 V
    report = json.loads(cli("verify", path, "--target", "sim", "--json").stdout)
    outcomes = {found["name"]: found["status"] for found in report["checks"]}
    assert outcomes["input current"] == "passed"
