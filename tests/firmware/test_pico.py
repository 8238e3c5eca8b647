"""Stock MicroPython and CircuitPython on the emulated Pico, judged by the chip models."""

import ast
from itertools import pairwise
from statistics import median

import pytest

from helpers import booted, count, edge_count, highs_us
from tps61xx_hil import BoardError, Wiring
from tps61xx_hil.model import model_for
from tps61xx_hil.sim import Board

MICROPYTHON, CIRCUITPYTHON = (
    pytest.param(name, marks=pytest.mark.xdist_group(name))
    for name in ("micropython", "circuitpython")
)
only_micropython = pytest.mark.parametrize("firmware", [MICROPYTHON])
both = pytest.mark.parametrize("firmware", [MICROPYTHON, CIRCUITPYTHON])


@pytest.fixture
def pico(firmware):
    pico = booted(firmware)
    pico.run("gc.collect()")  # or earlier tests decide when a collection delays this one's calls
    yield pico
    pico.unwire()


def wired(pico, chip="TPS61165", wiring=None, **gpios):
    board = Board(model_for(chip), wiring)
    pico.wire(board, **gpios or {"ctrl": 15})
    return board


@both
@pytest.mark.parametrize("ack", [False, True])
def test_every_code_of_a_tps61165(pico, ack):
    chip = wired(pico).chip
    pico.run(
        f"with TPS61165(15, ack={ack}, min_code=1) as led:\n"
        " for code in range(1, 32): led.code = code\n"
        " led.restart()\n"
        "time.sleep(0.004)"
    )
    assert chip.codes == [*range(1, 32), 31]
    assert chip.violations == []
    assert not chip.is_on
    assert count(chip, "acknowledge") == (32 if ack else 0)


@both
def test_every_code_of_a_tps61163a(pico):
    chip = wired(pico, "TPS61163A", en=15, pwm=14).chip
    pico.run(
        "with tps61xx.TPS61163A(15, 14) as led:\n"
        " for code in range(1, 512): led.code = code\n"
        "with tps61xx.TPS61163A(15, 14, ack=True) as led: led.code = 300"
    )
    assert (chip.codes, chip.violations) == ([*range(1, 512), 300], [])
    assert count(chip, "acknowledge") == 1


@both
@pytest.mark.parametrize(("bit_rate", "frame_us"), [(None, 272), (150_000, 115)])
def test_a_frame_and_a_start_up_are_quick(pico, bit_rate, frame_us):
    chip = wired(pico).chip
    pico.run(f"with TPS61165(PIOTransmitter(15, bit_rate={bit_rate})) as led: led.code = 14")
    start, _, frame = chip.events[:3]
    assert (chip.codes, chip.violations) == ([14], [])
    assert frame.end_ns - frame.time_ns <= frame_us * 1000
    assert frame.end_ns - start.time_ns <= 900_000


@both
def test_the_default_waveform_has_margin(pico):
    board = wired(pico)
    pico.run("with TPS61165(15) as led:\n for led.code in 5, 10, 21: pass\n led.restart()")
    edges_ns = list(board.trace.signals["ctrl"].edges_ns)
    phases_us = [(later - earlier) / 1000 for earlier, later in pairwise(edges_ns)]
    firsts = [edges_ns.index(e.time_ns) for e in board.chip.events if e.kind == "frame"]
    assert len(firsts) == 4
    assert median(us for us in phases_us if us < 6) == pytest.approx(4, abs=0.01)
    assert min(phases_us) > 3.9  # the emulator shows an edge up to a few instructions late
    assert min(phases_us[first - 1] for first in firsts) >= 10
    assert max(phases_us[1::2]) >= 3000


@both
@pytest.mark.parametrize(
    ("wiring", "words"),
    [
        (Wiring(has_chip=False, pull_up_ns=2300), "not acknowledge"),
        (Wiring(stuck_low=True), "stuck low"),
    ],
)
def test_a_broken_line(pico, wiring, words):
    wired(pico, wiring=wiring)
    output = pico.run("with TPS61165(15, ack=True) as led: failure(led.on); print(led.is_on)")
    assert output.startswith("NoAcknowledgeError")
    assert words in output
    assert output.endswith("False\n")


@both
def test_two_chips_side_by_side_and_one_outlives_the_other(pico, firmware):
    first, second = wired(pico).chip, wired(pico, ctrl=16).chip
    pin = (
        "__import__('machine').Pin(16)" if firmware == "micropython" else "__import__('board').GP16"
    )
    pico.run(
        f"with TPS61165({pin}) as b:\n"
        " with TPS61165(15) as a: a.code = 5; b.code = 6; a.code = 7\n"
        " with TPS61165(15, ack=True) as a: a.code = 9; b.code = 8"
    )
    assert (first.codes, second.codes, first.violations + second.violations) == (
        [5, 7, 9],
        [6, 8],
        [],
    )


@both
def test_running_out_of_state_machines_and_100_rounds_leak_nothing(pico):
    output = pico.run(
        "def rounds(n):\n"
        " for i in range(n): TPS61165(15).deinit()\n"
        " gc.collect()\n"
        " return gc.mem_alloc()\n"
        "def fill():\n"
        " leds = [TPS61165(gpio) for gpio in range(6, 14)]\n"
        " failure(lambda: TPS61165(14))\n"
        " for led in leds: led.deinit()\n"
        "print(-rounds(2) + rounds(100)); fill()"
    )
    grown, message = output.splitlines()
    assert int(grown) < 400  # a round's garbage may linger, but 16 bytes a round would show
    assert message.startswith("TPS61xxError no free PIO state machine")


@only_micropython
def test_only_our_own_state_machine_and_program_are_freed(pico):
    chip = wired(pico).chip
    output = pico.run(
        "import rp2\n"
        "def filler(length):\n"
        " def program():\n"
        "  for _ in (0,) * length: pull()\n"
        " return rp2.asm_pio()(program)\n"
        "theirs, rest = filler(20), filler(12)\n"
        "other = rp2.StateMachine(4, theirs); other.active(1)\n"
        "with TPS61165(15) as led: led.code = 5; print(rp2.StateMachine(3).active())\n"
        "failure(lambda: TPS61165(PIOTransmitter(15, state_machine=4)))\n"
        "with TPS61165(PIOTransmitter(15, state_machine=1)) as led: print(rp2.StateMachine(1).active())\n"
        "print(other.active()); other.active(0)\n"
        "failure(lambda: rp2.PIO(1).add_program(filler(13)))\n"
        "for block, program in (0, theirs), (0, rest): rp2.PIO(block).add_program(program)\n"
        "for block, program in (1, theirs), (0, theirs), (0, rest): rp2.PIO(block).remove_program(program)"
    )
    assert [line[:12] for line in output.splitlines()] == [
        "True",  # the second block had no room
        "TPS61xxError",
        "True",
        "True",
        "OSError [Err",  # their program is still loaded
    ]
    assert chip.codes == [5]


@only_micropython
def test_restart_follows_the_system_clock(pico):
    output = pico.run(
        "import machine\n"
        "divider = lambda: machine.mem32[0x50300110] >> 8\n"
        "with TPS61165(15) as led:\n"
        " led.on(); before = divider(); machine.freq(250_000_000)\n"
        " led.restart(); print(divider() / before); machine.freq(125_000_000)"
    )
    assert float(output) == pytest.approx(2, rel=0.001)


@only_micropython
def test_ctrl_c_at_any_moment_leaves_a_true_state(pico):
    chip = wired(pico).chip
    pico.run("led = TPS61165(15, ack=True)")
    for delay_us in range(6000, 9500, 310):
        pico._mcu.clock.create_alarm(lambda: pico._to_board.append(3)).schedule(delay_us * 1000)
        output = pico.run(
            "try:\n"
            " while True: led.code = 5; led.code = 20\n"
            "except KeyboardInterrupt: time.sleep_ms(4); print(led.code)"
        )
        assert int(output) == (chip.code if chip.is_on else 0)
    pico.run("led.code = 9; led.deinit()")
    assert chip.code == 9
    assert chip.violations == []
    assert count(chip, "start-up") > 6


@both
def test_bad_input_is_refused_alike(pico):
    board = wired(pico)
    pico.run("led = TPS61165(15, r_set=1); led.code = 14; time.sleep(0.002)")
    edges = edge_count(board.trace)
    calls = {
        "setattr(led, 'code', 32)": "ValueError code (0 is off) must be a whole number from 3 to 31",
        "setattr(led, 'code', -1)": "ValueError code",
        "setattr(led, 'code', 2.5)": "TypeError code",
        "setattr(led, 'code', True)": "TypeError code",
        "setattr(led, 'code', 2)": "ValueError code must be 0 or from 3 to 31",
        "setattr(led, 'brightness', float('nan'))": "ValueError brightness must be a number from 0 to 1",
        "setattr(led, 'brightness', 1.5)": "ValueError brightness",
        "setattr(led, 'brightness', '50%')": "TypeError brightness",
        "setattr(led, 'current', 206)": "ValueError current in mA must be a number from 0 to 205",
        "TPS61165(15, r_set=0)": "ValueError r_set",
        "TPS61165(15, mode='analog')": "ValueError mode",
        "PIOTransmitter(15, bit_rate=160001)": "ValueError bit_rate",
        "TPS61165(99)": "ValueError this board has no GPIO 99",
        "TPS61165(None)": "TypeError None is not a pin",
    }
    output = pico.run("\n".join(f"failure(lambda: {call})" for call in calls) + "\nprint(led.code)")
    edges_after = edge_count(board.trace)
    closed = pico.run("led.deinit(); failure(led.on)")
    for line, start in zip(output.splitlines(), [*calls.values(), "14"], strict=True):
        assert line.startswith(start)
    assert (edges_after, closed[:19]) == (edges, "ValueError deinit()")


BIT_BANG = """
from tps61xx.hal.bitbang import BitBangTransmitter
with TPS61165(BitBangTransmitter(15), ack={ack}) as led:
    for code in (3, 21, 10, 31): led.code = code
"""


@both
@pytest.mark.parametrize("ack", [False, True])
def test_bit_bang(pico, ack):
    chip = wired(pico).chip
    pico.run(BIT_BANG.format(ack=ack))
    assert (chip.codes, chip.violations) == ([3, 21, 10, 31], [])
    assert count(chip, "acknowledge") == (4 if ack else 0)


@only_micropython
def test_bit_bang_under_a_timer_interrupt(pico):
    chip = wired(pico).chip
    output = pico.run(
        "import machine, tps61xx.hal.bitbang\n"
        "ticks = []\n"
        "timer = machine.Timer(freq=1000, callback=lambda _: ticks.append(time.sleep_us(200)))\n"
        f"{BIT_BANG.format(ack=False)}\n"
        "timer.deinit(); print(len(ticks))"
    )
    assert int(output) > 10
    assert (chip.codes, chip.violations) == ([3, 21, 10, 31], [])


@both
def test_pwm_mode_has_no_flash_no_runt_and_restarts_as_pwm(pico):
    board = wired(pico)
    output = pico.run(
        "earlier = TPS61165(15); earlier.code = 3; earlier.deinit()\n"
        "with TPS61165(15, mode='pwm') as led:\n"
        " for level in (1e-6, 0.5, 0, 1, 0.25):\n"
        "  led.brightness = level; time.sleep(0.002); print(led.brightness)\n"
        "time.sleep(0.004)"
    )
    chip, pulses = board.chip, highs_us(board.trace.signals["ctrl"])[20:]  # after the frame's
    assert [float(x) for x in output.split()] == pytest.approx(
        [13 / 6250, 0.5, 0, 1, 0.25], abs=1e-4
    )
    assert [e.detail for e in chip.events if e.kind == "mode"] == ["easyscale", "pwm", "pwm"]
    assert chip.violations == []
    assert not chip.is_on
    assert [
        round(us, 1) for us in pulses if us < 2000 and round(us, 1) not in (0.1, 25, 12.5)
    ] == []
    assert (pulses[0], sum(us > 2000 for us in pulses)) == (pytest.approx(0.104, abs=0.002), 1)


@both
def test_a_backlight_fades_faults_and_restarts(pico):
    chip = wired(pico, "TPS61183", pwm=15, en=14, fpo=13).chip
    pico.run(
        "led = tps61xx.TPS61183(15, 14, fpo=13, r_iset=62e3); led.fade(0.5, 0.02); time.sleep(0.004)"
    )
    levels = [round(level, 4) for _, level in chip.levels()]
    assert (levels, levels[-1]) == (pytest.approx(sorted(levels), abs=2e-4), 0.5)
    chip.set_fault("over-temperature")
    chip.set_fault("over-temperature", present=False)
    output = pico.run("print(led.fault); led.restart(); print(led.fault, round(led.current, 1))")
    assert (output, chip.level) == ("True\nFalse 9.7\n", pytest.approx(0.5, abs=1e-4))
    pico.run("led.deinit()")
    assert not chip.is_on
    assert chip.violations == []


@both
def test_a_slices_neighbour_keeps_running_and_its_frequency(pico):
    ours, neighbour = wired(pico, "TPS61185", pwm=10), wired(pico, "TPS61185", pwm=11)
    output = pico.run(
        "b = tps61xx.TPS61185(11, frequency=2000); b.brightness = 0.3\n"
        "failure(lambda: tps61xx.TPS61185(10, frequency=1000))\n"
        "with tps61xx.TPS61185(10, frequency=2000) as a: a.on(); time.sleep(0.002)\n"
        "time.sleep(0.004)"
    )
    levels = (ours.level("pwm"), neighbour.chip.level)
    pico.run("b.deinit()")
    assert output.startswith("ValueError")
    assert levels == (0, pytest.approx(0.3, abs=1e-4))


@both
def test_a_ready_pwm_object_is_used_and_left_to_its_owner(pico, firmware):
    chip = wired(pico, "TPS61185", pwm=8).chip
    make, half = {
        "micropython": (
            "import machine; pwm = machine.PWM(8, freq=5000, duty_u16=0)",
            "pwm.duty_u16(32768)",
        ),
        "circuitpython": (
            "import board, pwmio; pwm = pwmio.PWMOut(board.GP8, frequency=5000)",
            "pwm.duty_cycle = 32768",
        ),
    }[firmware]
    pico.run(
        f"{make}\nwith tps61xx.TPS61185(pwm) as led: led.brightness = 0.2; time.sleep(0.002)\n"
        f"{half}; time.sleep(0.002); pwm.deinit()"
    )
    held = [(round(e.frequency_hz), round(e.duty, 2)) for e in chip.events if e.cycles > 3]
    assert held == [(5000, 0.2), (5000, 0.5)]


@both
def test_it_answers_as_a_pin_and_as_a_pwm(pico):
    chip = wired(pico).chip
    output = pico.run(
        "with TPS61165(15) as led:\n"
        " pin, pwm = led.as_pin(), led.as_pwm()\n"
        " pwm.freq(1000); pwm.duty_u16(16384); pin.value(0); pin.init(pin.OUT, value=1)\n"
        " print(pin.value(), pin(), pin.value, pin.value == True, int(pin.value), pwm.duty())\n"
        " pwm.duty_cycle = 65535; pin.direction = pin.direction; print(not pin.value)\n"
        " pin.value = True; pwm.deinit(); print(pwm.duty_cycle, pwm.frequency)"
    )
    assert output.splitlines() == ["1 1 True True 1 256", "True", "0 1000"]
    assert chip.codes == [14, 14, 31, 31]
    assert chip.violations == []


@only_micropython
def test_fade_async(pico):
    chip = wired(pico).chip
    pico.run("import asyncio\nwith TPS61165(15) as led: asyncio.run(led.fade_async(1, 0.05))")
    assert (chip.codes, chip.codes[-1], chip.violations) == (sorted(set(chip.codes)), 31, [])
    assert len(chip.codes) > 5


@only_micropython
def test_a_code_and_an_idle_update_allocate_nothing_and_updates_are_quick(pico):
    wired(pico)
    output = pico.run(
        "def measure(led, now):\n"
        " led.code = 3; time.sleep_ms(1); before = gc.mem_alloc()\n"
        " led.code = 4; a = now(); led.update(); b = now()\n"
        " grown = gc.mem_alloc() - before\n"
        " led.fade(1, 0.01, wait=False); time.sleep_ms(5); gc.collect()\n"
        " c = now(); led.update(); d = now()\n"
        " return grown, b - a, d - c, led.code\n"
        "with TPS61165(15) as led: print(measure(led, time.ticks_us))"
    )
    grown, idle_us, busy_us, code = ast.literal_eval(output)
    assert grown == 0
    assert idle_us <= 40
    assert busy_us <= 750  # with the frame's own 268
    assert code > 4


@only_micropython
def test_an_exception_on_the_pico_reaches_the_test(pico):
    with pytest.raises(BoardError, match="ZeroDivisionError"):
        pico.run("1 / 0")
