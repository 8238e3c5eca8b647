"""MicroPython on an RP2, against the stand-in port."""

import pytest

from helpers import highs_us
from hosts.neighbours import DIM, PROGRAMS, check
from hosts.rp2_port import Port
from hosts.stand_ins import run_here
from tps61xx_hil import Simulator


def failure(action):
    try:
        action()
    except Exception as error:
        print(type(error).__name__, error)


@pytest.mark.parametrize("model", ["RP2040", "RP2350"])
@pytest.mark.parametrize("name", PROGRAMS)
def test_beside_other_code(name, model):
    chip, gpios, source, *_ = PROGRAMS[name]
    sim = Simulator(chip)
    port = Port(sim, {gpio: pin for pin, gpio in gpios.items()}, chip=model)
    check(name, run_on(port, source), sim.chip)


def run_on(port, source):
    driver, pio = port.load("tps61xx"), port.load("tps61xx.hal.pio")
    names = {"machine": port.machine, "rp2": port.rp2, "time": port.clock, "port": port}
    names |= {"tps61xx": driver, "TPS61165": driver.TPS61165, "PIOTransmitter": pio.PIOTransmitter}
    return run_here(f"{source}\nsleep(0.008)", port.sim, failure=failure, **names)


@pytest.mark.parametrize("minor", [25, 26, 28])
def test_gpio_40_of_an_rp2350b(minor):
    port = Port(Simulator(), {40: "ctrl"}, (1, minor, 0), "RP2350")
    output = run_on(
        port,
        "failure(lambda: TPS61165(40))\n"
        "rp2.PIO(1).gpio_base(16); led = TPS61165(40); led.code = 14",
    )
    assert "gpio_base(16)" in output
    assert port.sim.chip.level == 0.25


def test_a_neighbour_that_a_soft_reset_left_running_is_no_clash_and_is_not_revived():
    port = Port(Simulator(), {15: "ctrl"})
    run_on(
        port,
        "machine.PWM(14, freq=50, duty_u16=4915)\n"
        "port.slices[7].is_tuned = False  # machine_pwm_deinit_all stops only slices 0 to 3\n"
        "led = TPS61165(15, mode='pwm'); led.brightness = 0.25",
    )
    assert (round(port.sim.chip.level, 3), port.slices[7].channels[0].count) == (0.25, 0)


@pytest.mark.parametrize("delay_us", range(0, 1000, 50))
def test_off_and_sleep_at_once_is_dark(delay_us):
    port = Port(Simulator("TPS61185"), {15: "pwm"})
    source = f"led = tps61xx.TPS61185(15); led.brightness = 0.8; time.sleep_us({2000 + delay_us})\n"
    run_on(port, f"{source}led.off(); machine.lightsleep(100)")
    assert max(highs_us(port.sim.trace.signals["pwm"])) == pytest.approx(800, abs=1)
    assert port.sim.chip.level == 0


@pytest.mark.parametrize(
    "call", ["led.brightness = 0.25", "led.off(); led.on()", "led.restart()", "led.fade(0.25, 0)"]
)
def test_a_level_holds_through_a_sleep_that_follows_at_once(call):
    port = Port(Simulator(), {15: "ctrl"})
    run_on(
        port, f"led = TPS61165(15); led.code = 14; sleep(0.001); {call}; machine.lightsleep(100)"
    )
    assert (port.sim.chip.level, port.sim.chip.violations) == (0.25, [])


def test_a_sleep_that_puts_the_clock_back_makes_no_illegal_frame():
    port = Port(Simulator(), {15: "ctrl"})
    run_on(
        port,
        "machine.freq(48_000_000); led = TPS61165(15); led.on(); machine.lightsleep(5)\n"
        "port.sim.chip.violations.clear(); led.code = 14",
    )
    assert (port.sim.chip.level, port.sim.chip.violations) == (0.25, [])


@pytest.mark.parametrize(
    "make",
    [
        "TPS61165('LED')",
        "TPS61165(machine.Pin('LED'), mode='pwm')",
        "TPS61165(port.load('tps61xx.hal.bitbang').BitBangTransmitter('LED'))",
    ],
)
def test_a_pico_ws_led_is_refused_by_name_and_gp0_is_left_alone(make):
    port = Port(Simulator(), {0: "ctrl"})
    output = run_on(port, f"failure(lambda: {make}.on())")
    assert output.startswith("ValueError")
    assert "LED" in output
    assert "no GPIO" in output
    assert not port.sim.trace.signals["ctrl"].edges_ns


def test_a_pico_ws_led_may_be_an_enable():
    port = Port(Simulator("TPS61185"), {15: "pwm"})
    port.wifi_led.value.return_value = 0
    run_on(port, "tps61xx.TPS61185(15, 'LED').on()")
    port.wifi_led.value.assert_called_with(1)


def test_wifi_keeps_its_machine_and_room_for_its_program():
    port = Port(Simulator(), {15: "ctrl"})
    run_on(port, "leds = [TPS61165(n, ack=n == 11) for n in (10, 11, 12, 13, 14)]")
    assert not port.state_machine(4).active()
    assert len(port.blocks[1].used) == 16


@pytest.mark.parametrize("chip", ["TPS61165", "TPS61163A"])
@pytest.mark.parametrize("last", [4, 20])
def test_a_sleep_may_follow_1_ms_after_codes_sent_back_to_back(chip, last):
    sim = Simulator(chip)
    port = Port(sim, {15: sim.chip.figures.pins[0]})
    run_on(
        port,
        f"led = tps61xx.{chip}(15)\nfor led.code in range(3, {last + 1}): pass\n"
        "time.sleep_ms(1); machine.lightsleep(100)",
    )
    assert (sim.chip.code, sim.chip.violations) == (last, [])


def test_a_new_frequency_that_takes_a_dark_chips_pin_back_shuts_the_chip_down():
    port = Port(Simulator(), {15: "ctrl"})
    run_on(
        port,
        f"led = TPS61165(15, mode='pwm'); sleep(0.01); {DIM}; sleep(0.002)\n"
        "led.frequency = 30_000; led.brightness = 0.25",
    )
    assert port.sim.chip.level == pytest.approx(0.25, abs=0.001)
