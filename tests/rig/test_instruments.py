"""The supply, the multimeter, the light sensor and `[limits]`, on the simulator."""

from importlib import metadata

import pytest

from benches import (
    LIGHT,
    MULTIMETER,
    PRODUCTION,
    SUPPLY,
    detail,
    distort,
    edited,
    failing,
    production,
    statuses,
    without_meters,
)
from tps61xx_hil import BoardError, InputError
from tps61xx_hil._instruments import light
from tps61xx_hil._instruments._kind import kinds_in
from tps61xx_hil._instruments.supply import Twin as SimulatedSupply
from tps61xx_hil._link import SimulatedAgent
from tps61xx_hil.profile import load_profile
from tps61xx_hil.rig import open_bench, verify
from tps61xx_hil.rig._expected import input_window_a, typical_input_a

pytestmark = pytest.mark.usefixtures("no_wire")

SHIPPED = load_profile(PRODUCTION)


def test_no_good_board_fails_in_40_seeded_runs():
    """test_limits.py tries every corner, under tighter limits."""
    profile = edited(PRODUCTION, ("ack = true", ""))
    reports = [verify(profile, "sim", seed=seed, strict=True) for seed in range(40)]
    assert [(report.verdict, report.warnings) for report in reports] == [("passed", [])] * 40
    drawn = [m.value for r in reports for m in r.measurements if m.name == "input current at 100%"]
    assert min(drawn) < 0.45 < 0.58 < max(drawn)  # 1.96 W at 4.5 V, and an efficiency of 77 to 91 %


@pytest.mark.parametrize("board", ["pico-tps61163a", "pico-tps61183", "pico-tps61185"])
def test_other_chips_pass_with_every_instrument_and_fail_with_only_two(board):
    every = edited(board, add=SUPPLY + LIGHT + MULTIMETER % "current")
    for seed in range(3):
        report = verify(every, "sim", seed=seed)
        assert (report.verdict, statuses(report)["power cycle"]) == ("passed", "passed")
    two = without_meters(board, add=SUPPLY + LIGHT)
    assert "wrong resistor" in verify(two, "sim", inject="wrong-resistor").likely_cause


@pytest.mark.parametrize(
    ("fault", "words"),
    [("no-chip", "no chip"), ("open-led", "open LED"), ("wrong-resistor", "wrong resistor")],
)
def test_a_supply_and_a_light_sensor_catch_each_fault(fault, words):
    for seed in range(6):
        report = verify(production(), "sim", inject=fault, seed=seed)
        assert report.verdict == "failed"
        assert words in report.likely_cause
        assert fault == "wrong-resistor" or "passed" not in (
            statuses(report)[name] for name in ("restart", "power cycle", "light off")
        )


@pytest.mark.parametrize(
    ("name", "change", "fails", "cause"),
    [
        ("lux", lambda lux, *_: 120, {"light"}, "current but no light"),
        ("lux", lambda lux, level, *_: 1120 if level else 120, {"light rises"}, "does not follow"),
        (
            "lux",
            lambda lux, level, *_: lux - 300 if 0.5 < level < 0.6 else lux,
            {"light rises"},
            "follow",
        ),
        ("input_a", lambda a, level, _: 0.52 if level else 0, {"input current"}, "wrong mode"),
        (
            "input_a",
            lambda a, _, volts: a / 2 if volts > 5 else a,
            {"supply range"},
            "highest supply",
        ),
        ("input_a", lambda a, *_: 5, {"input current"}, "look for a short"),
    ],
)
def test_each_check_can_fail(mocker, name, change, fails, cause):
    distort(mocker, name, change)
    report = verify(production(), "sim")
    assert failing(report) == fails
    assert cause in report.likely_cause


@pytest.mark.parametrize(
    ("name", "extra", "fails"), [("lux", 30, "light off"), ("input_a", 0.02, "shutdown current")]
)
def test_a_board_that_does_not_stop(mocker, name, extra, fails):
    levels = []

    def stays_on(value, level, *_):
        levels.append(level)
        return value + extra if any(levels) and not level else value

    distort(mocker, name, stays_on)
    assert failing(verify(production(), "sim")) == {fails}


def test_a_chip_that_stays_at_full_scale_after_a_power_cycle_fails(mocker):
    mocker.patch("tps61xx.TPS61165.restart")
    report = verify(production(), "sim")
    assert failing(report) == {"power cycle"}
    assert "power cycle" in report.likely_cause


def test_a_light_sensor_alone_sees_a_level_settle_and_a_restart_fail(mocker):
    supply = SHIPPED.text[SHIPPED.text.index("# It feeds") : SHIPPED.text.index("# Facing")]
    alone = production((supply, ""))
    lights = [m for m in verify(alone, "sim").measurements if m.sweep]
    assert [m.value for m in lights] == pytest.approx([1000 * m.level for m in lights], abs=1)
    mocker.patch("tps61xx.TPS61165.restart", lambda led: led.off())
    assert failing(verify(alone, "sim")) == {"restart"}


def test_a_board_with_a_short_is_not_driven(mocker):
    distort(mocker, "input_a", lambda *_: 5)
    performed = mocker.spy(SimulatedAgent, "perform")
    assert verify(SHIPPED, "sim").verdict == "failed"
    assert {name for call in performed.mock_calls for name, _ in call.args[1]} == {"sleep"}


def test_no_power_cycle_where_full_scale_would_hurt_or_the_rail_stays_up(mocker):
    sent = mocker.spy(SimulatedSupply, "send")
    report = verify(production(('"350 mA"', '"100 mA"')), "sim")
    assert report.verdict == "passed"
    assert "full scale" in detail(report, "power cycle")
    assert [call.args[1] for call in sent.mock_calls].count("off") == 2  # before, and after
    measure = SimulatedSupply.measure

    def back_fed(supply, action):
        return measure(supply, action) or (4.3 if action == "read_voltage" else 0)

    mocker.patch.object(SimulatedSupply, "measure", back_fed)
    assert "stays at 4.3 V" in detail(verify(production(), "sim"), "power cycle")


def test_power_comes_only_once_the_host_holds_the_pin_low(mocker):
    sent, opened = mocker.spy(SimulatedSupply, "send"), SimulatedAgent.open
    before = []

    def note_and_open(*arguments):
        before.append([call.args[1] for call in sent.mock_calls])
        opened(*arguments)

    mocker.patch.object(SimulatedAgent, "open", note_and_open)
    verify(SHIPPED, "sim")
    assert before[0] == ["setup", "off", "set_limit", "set_voltage"]


def test_the_supply_alone_stops_a_sweep_that_passes_the_leds_limit(mocker):
    distort(mocker, "input_a", lambda amperes, *_: 5 * amperes)
    report = verify(production(('"1 A"', '"5 A"')), "sim")
    assert "passed max_current" in detail(report, "input current")
    assert max(m.level or 0 for m in report.measurements) < 0.8


def test_other_loads_on_the_rail_and_the_rooms_light_are_taken_off(mocker):
    distort(mocker, "input_a", lambda amperes, *_: amperes + 0.3)
    distort(mocker, "lux", lambda lux, *_: lux + 2000)
    report = verify(production(limits="light_max = 1100"), "sim")
    assert (report.verdict, statuses(report)["shutdown current"]) == ("passed", "skipped")
    report = verify(production(limits="shutdown_max = 310mA"), "sim")
    assert statuses(report)["shutdown current"] == "passed"


@pytest.mark.parametrize(
    ("limit", "fails"),
    [
        ("light_min = 1100 lx", "light"),
        ("light_max = 900 lx", "light"),
        ("input_min = 540 mA", "input current"),
        ("input_max = 500 mA", "input current"),
    ],
)
def test_a_limit_tightens_a_check(limit, fails):
    assert fails in failing(verify(production(limits=limit), "sim"))


def test_a_limit_on_the_current_and_one_on_shutdown(mocker):
    distort(mocker, "shunt_v", lambda volts, _: volts * 1.04)
    tight, loose = (f'[limits]\ncurrent_tolerance = "{percent} %"' for percent in (3, 50))
    assert failing(verify(edited("pico-tps61165", add=tight), "sim")) == {"current"}
    assert verify(edited("pico-tps61165", add=loose), "sim").verdict == "passed"
    distort(mocker, "shunt_v", lambda volts, _: volts / 1.04)
    distort(mocker, "fb_v", lambda volts, _: volts + 0.02)  # the coarser meter keeps its own error
    assert verify(edited("pico-tps61165", add=tight), "sim").verdict == "passed"
    distort(mocker, "input_a", lambda amperes, *_: amperes + 0.008)
    assert failing(verify(SHIPPED, "sim")) == {"shutdown current"}


def test_a_limit_never_loosens_a_check():
    loose = production(limits="input_min = 1mA\ninput_max = 5A")
    assert "input current" in failing(verify(loose, "sim", inject="wrong-resistor"))
    loose = edited("pico-tps61165", add='[limits]\ncurrent_tolerance = "90 %"')
    assert "current" in failing(verify(loose, "sim", inject="wrong-resistor"))


@pytest.mark.parametrize(
    ("limits", "name"),
    [('require = ["Timing"]', "timing"), ("require = fault pin, light", "fault pin")]
    + [('current_tolerance = "3 %"', "current")],
)
def test_a_required_check_that_is_skipped_warns_and_fails_a_strict_run(limits, name):
    lax, strict = (verify(production(limits=limits), "sim", strict=s) for s in (False, True))
    assert lax.verdict == "passed"
    assert f"requires {name}" in lax.warnings[0]
    assert (failing(strict), strict.likely_cause[:16]) == ({name}, "not fully tested")


def test_a_coarse_instrument_is_named_with_the_shunt_that_would_do():
    small = ('r_set = "1R0"', 'r_set = "10R"'), ('"350 mA"', '"25 mA"')
    (warning,) = verify(edited("pico-tps61165", *small), "sim").warnings
    assert "INA219 is too coarse" in warning
    assert "shunt of 1 ohm" in warning
    assert verify(edited("pico-tps61165", *small, ('"0R1"', '"1R"')), "sim").warnings == []
    assert verify(edited("pico-tps61165", *small, ('"0R1"', '"0R47"')), "sim").warnings
    assert "supply is too coarse" in verify(production(*small), "sim").warnings[0]


def test_a_supply_too_coarse_to_see_the_board_passes_nothing():
    report = verify(production(('"5 mA"', '"600 mA"')), "sim")
    assert statuses(report)["input current"] == "skipped"


@pytest.mark.parametrize("measures", ["current", "fb"])
def test_the_multimeter_and_parallel_strings(measures):
    profile = edited(
        "pico-tps61165", ("series = 3", "series = 3\nstrings = 4"), add=MULTIMETER % measures
    )
    report = verify(profile, "sim", seed=3)
    top = [reading for reading in report.readings if "multimeter" in reading.instrument][-1]
    assert (report.verdict, report.parallel_strings) == ("passed", 4)
    assert top.measured == pytest.approx(0.05, rel=0.035)


def test_fb_is_blind_to_a_wrong_resistor_and_the_supply_is_not():
    report = verify(production(add=MULTIMETER % "fb"), "sim", inject="wrong-resistor")
    assert (statuses(report)["current"], report.likely_cause[:14]) == ("passed", "wrong resistor")


@pytest.mark.parametrize("kind", kinds_in(light.__path__))
def test_a_light_sensor_through_its_driver(mocker, kind):
    mocker.patch("adafruit_bh1750.sleep")  # for the part, in real time
    profile = production(("veml7700", kind))
    with open_bench(profile, "sim") as bench:
        room_lx = bench.light_lx()
        bench.led.brightness = 0.25
        assert (room_lx, bench.light_lx()) == pytest.approx((120, 370), abs=1)
    glaring = production(('"veml7700"', f'"{kind}"\nsimulated = 40000'))
    report, driver = verify(glaring, "sim"), f"adafruit-circuitpython-{kind}"
    assert "is saturated" in report.error
    assert report.versions[driver] == metadata.version(driver)
    mocker.patch.object(SimulatedAgent, "i2c", return_value=None)
    assert f"no {kind.upper()} answers at 0x" in verify(profile, "sim").error


def test_the_ballasts_drop_is_part_of_the_input_current():
    plain, ballasted = production(), production(("series = 3", 'series = 3\nballast = "24R"'))
    for window in (0, 1):  # 4.8 V more at 200 mA, so half as much power again
        ratio = input_window_a(ballasted, 1, 4.5)[window] / input_window_a(plain, 1, 4.5)[window]
        assert 1.4 < ratio < 1.6
    assert typical_input_a(ballasted, 1, 4.5) == pytest.approx(14.4 * 0.2 / 0.85 / 4.5)


def test_a_users_test_cannot_leave_the_supplys_range():
    with open_bench(SHIPPED, "sim") as bench:
        bench.led.on()
        at_vin_ma = bench.input_ma()
        bench.set_vin(5.5)
        assert bench.input_ma() == pytest.approx(at_vin_ma * 4.5 / 5.5, rel=0.01)
        for volts in (4.4, 5.6, float("nan")):
            with pytest.raises(InputError, match="4.5 V to 5.5 V"):
                bench.set_vin(volts)
        bench.reset()
        bench.led.on()
        assert (bench.input_ma(), len(bench.measurements)) == (at_vin_ma, 1)
        with pytest.raises(InputError, match="has no ina219, adc or multimeter"):
            bench.current_ma()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (('"0R1"', '"2R"'), "drops more than an INA219 reads: use under 1.6 ohm"),
        (('"pio"', '"sigrok"'), "probe.driver: missing"),
        (('"pico"', '"esp32"'), "only a Pico has PIO"),
        (('"pico"', '"pi"'), "a Pi has no ADC"),
        (("sda = 4", "sda = 6"), "no I2C pair on a Pico"),
    ],
)
def test_an_instrument_that_does_not_fit_the_board(change, words):
    with pytest.raises(InputError, match=words):
        edited("pico-tps61165", change)


def test_a_run_that_ends_at_its_first_reading_passes_no_check_of_the_board(mocker):
    mocker.patch.object(SimulatedAgent, "perform", side_effect=BoardError("unplugged"))
    report = verify(edited(PRODUCTION, ('"power cycle"]', '"design rules"]')), "sim", strict=True)
    assert report.verdict == "incomplete"
    assert [check.name for check in report.checks if check.status != "skipped"] == ["design rules"]
    assert [check.name for check in report.checks].count("design rules") == 1


def test_an_unknown_led_rating_is_driven_with_a_warning():
    report = verify(production(('max_current = "350 mA"', "")), "sim")
    assert report.verdict == "passed"
    assert "not given" in report.warnings[0]


@pytest.mark.parametrize(
    ("board", "add", "words"),
    [
        ("pico-tps61165", LIGHT.replace("4", "2").replace("5", "3"), "one I2C bus"),
        ("pico-tps61165", LIGHT + "address = 0x23", "must be 0x10"),
        ("pico-tps61183", MULTIMETER % "fb", "no 200 mV FB"),
        ("pico-tps61183", "[instruments.adc]\npin = 26", "no 200 mV FB"),
        ("pico-tps61183", "[instruments.adc]\npin = 2", "GPIO 2 has no ADC"),
        ("pico-tps61183", "address = 0x23", "from 0x40 to 0x4F"),
        ("pico-tps61165", SUPPLY.replace("none", ""), "resource: empty"),
        ("pico-tps61165", SUPPLY.replace("= 1", "= 0"), "channel: must be 1 or more"),
        ("pico-tps61165", SUPPLY + 'commands.set_voltage = "VOLT 12"', "write {volts}"),
        ("pico-tps61165", SUPPLY + 'commands.on = "OUT{chanel}"', "use only {channel}"),
        ("pico-tps61165", SUPPLY + 'commands.off = ""', "must be a command"),
        ("pico-tps61165", "[limits]\nrequire = ['curent']", "did you mean current"),
        ("pico-tps61165", "[limits]\nrequire = ['pwm']", "no pwm check in easyscale"),
        ("pico-tps61165", "[limits]\nlight_min = 9\nlight_max = 8", "below light_max"),
    ],
)
def test_a_mistake_in_the_profile(board, add, words):
    with pytest.raises(InputError, match=words):
        edited(board, add=add)
