"""A seeded jumble of calls, fades, callbacks at any line, neighbours and sleep.

After each burst of calls the driver's state must be the model's. `make bench` plays it at length.
"""

import random
from collections import Counter
from contextlib import nullcontext

from helpers import IN_A_FRAME, at_line, simulated
from hosts.rp2_port import Port, asm_pio
from tps61xx_hil import Simulator

STEPS_A_BOARD = 100
SETUPS = [
    ("rp2", "TPS61165", {}),
    ("rp2", "TPS61165", {"ack": True}),
    ("rp2", "TPS61165", {"mode": "pwm"}),
    ("rp2", "TPS61163A", {}),
    ("rp2", "TPS61185", {}),
    ("rp2", "TPS61169", {}),
    ("any", "TPS61165", {}),
    ("any", "TPS61158", {"ack": True}),
    ("any", "TPS61163A", {"mode": "pwm"}),
    ("any", "TPS61183", {"r_fpwm": 174e3}),
]


class Jumble:
    def __init__(self, seed):
        self.host, chip, options = SETUPS[seed % len(SETUPS)]
        self.random, self.counts = random.Random(seed), Counter()
        self.sim = sim = Simulator(chip, r_fpwm=options.get("r_fpwm"))
        if self.host == "rp2":
            gpios = dict(zip((15, 12), sim.chip.figures.pins, strict=False))
            self.port = Port(sim, gpios)
            for late in ("_fade", "_errors"):  # with no branch, a board imports these in one piece
                self.port.load(f"tps61xx.{late}")
            self.led = getattr(self.port.load("tps61xx"), chip)(*gpios, **options)
        else:
            _, self.led = simulated(chip, sim=sim, **options)
        self.is_disturbed = False  # a neighbour has acted since the last command began
        self.excused_until_ns = 0

    def command(self, may_wait=True):
        """A call that sets a level. Those that may wait can leave a dark chip's pin untouched."""
        led, pick = self.led, self.random.choice
        level = pick([0, 1, self.random.random()])
        calls = [
            led.on,
            led.off,
            led.toggle,
            led.restart,
            lambda: setattr(led, "brightness", level),
            lambda: setattr(led, "lightness", level),
            lambda: led.fade(level, pick([0, 0.012]), scale=pick(["brightness", "lightness"])),
        ]
        if may_wait:
            calls += [lambda: led.adjust(level - 0.4), lambda: led.fade(level, 0.05, wait=False)]
        return pick(calls)

    def call(self):
        led, pick = self.led, self.random.choice
        if led.frequency:
            least_hz, most_hz = (1000, 8000) if led.frequency < 10_000 else (20_000, 60_000)
            own = lambda: setattr(led, "frequency", self.random.randint(least_hz, most_hz))  # noqa: E731
        else:
            own = self.set_code
        restore = lambda: setattr(led, "on_brightness", self.random.random())  # noqa: E731
        return pick([self.command(), self.command(), self.command(), led.update, own, restore])

    def set_code(self):
        self.has_set_code = True
        self.led.code = self.random.randint(0, 33)

    def disturb(self):
        pick, self.is_disturbed = self.random.choice, True
        self.counts["neighbours"] += 1
        if not self.led.is_on and not self.led._dimmer.is_busy and self.random.random() < 0.7:
            self.take_the_pin()
        elif self.host != "rp2":
            if self.led.frequency:
                self.sim.pin("pwm").frequency = 700
            elif not self.led._dimmer.is_busy:  # an idle Pi drops to a third of its speed
                self.sim.host.write_ns = pick([12_000, 36_000])
        elif self.led.frequency:
            beeper = self.port.machine.PWM(14, freq=pick([50, 2000]), duty_u16=30_000)
            pick([beeper.deinit, beeper.deinit, lambda: None])()
        else:
            strip = asm_pio()(eval("lambda: word(0x80A0)", {}))
            machine, pin = self.port.rp2.StateMachine(pick([7, 7, 6, 3, 0])), self.port.machine.Pin
            if self.random.random() < 0.1 and len(machine.block.used) < 16 + 4:
                machine.init(strip, 8_000_000, set_base=pin(2))
            else:
                pick([lambda: machine.active(0), lambda: pin(15, pin.OUT, value=0)])()

    def take_the_pin(self):
        """As a display library does, which still has its `backlight` argument."""
        self.counts["pins taken"] += 1
        if self.host != "rp2":
            self.sim.pin(self.sim.chip.figures.pins[0]).switch_to_output(True)
        elif self.random.random() < 0.7:
            self.port.machine.Pin(15, self.port.machine.Pin.OUT).value(1)
        else:
            self.port.machine.PWM(15, freq=1000, duty_u16=13_000)
        self.sim.sleep(0.002)

    def attempt(self, call):
        self.last_call = call if not self.led._dimmer.is_busy else self.last_call
        try:
            call()
        except ValueError:
            self.counts["refused"] += 1
        except RuntimeError as error:  # the driver's own root
            assert type(error).__name__ == "TPS61xxError" and self.counts["neighbours"], error
            # Unless a callback has lit it since, while the exception was on its way here.
            assert not self.led.is_on or self.last_call is not call
            self.counts["raised"] += 1

    def step(self):
        chance, led, self.has_set_code = self.random.random, self.led, False
        if chance() < 0.04:
            self.disturb()
        for _ in range(2 if chance() < 0.3 else 1):
            callback = self.disturb if chance() < 0.05 else self.call()
            line = int(2 ** self.random.uniform(0, 8))
            skipping = IN_A_FRAME if chance() < 0.8 else ()
            interrupted = at_line(line, lambda c=callback: self.attempt(c), skipping)
            with interrupted if chance() < 0.4 else nullcontext(()) as fired:
                self.attempt(self.call())
            self.counts.update(calls=1, callbacks=len(fired))
        if was_disturbed := self.is_disturbed:
            self.is_disturbed = False
            self.attempt(self.command(may_wait=led.is_on))
        if self.host == "rp2" and chance() < 0.1 and not (led.frequency and led.is_on):
            if self.has_set_code:  # that alone returns before its frame ends
                self.sim.sleep(0.001)
            self.port.machine.lightsleep(20)  # PWM left running into a sleep cannot be helped
            self.counts["sleeps"] += 1
        self.sim.sleep(0.13)  # the model may need this long to call a line steady
        chip = self.sim.chip
        assert abs(chip.level - led.brightness) < 2e-3, (led, chip.level)
        assert led.is_on == chip.is_on
        assert 0 not in chip.codes[-5:]
        if was_disturbed:  # what was on the wire meanwhile was the neighbour's doing
            self.excused_until_ns = self.sim.now_ns
        assert all(v.time_ns < self.excused_until_ns for v in chip.violations[-3:]), (
            chip.violations[-1]
        )


def play(seed, steps=STEPS_A_BOARD):
    jumble = Jumble(seed)
    for step in range(steps):
        try:
            jumble.step()
        except AssertionError as failure:
            raise AssertionError(f"seed {seed}, step {step}: {failure}") from failure
    return jumble.counts + Counter(steps=steps)
