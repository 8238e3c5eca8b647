"""Programs that share an RP2 with other code, for the stand-in port and the emulated Pico alike.

Each has its chip, its pins, its source, the start of each line that it prints, and the level at
which it leaves the chip. They may use `TPS61165`, `tps61xx`, `machine`, `rp2`, `time` and `failure`.
"""

BEEP = "beeper = machine.PWM(machine.Pin(14), freq=2000, duty_u16=32768)\n"
LIT_BY_PWM = "led = TPS61165(15, mode='pwm'); led.brightness = 0.25\n"
LIT = "led = TPS61165(15); led.code = 9\n"
STRIP = (
    "strip = rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)(eval('lambda: word(0x80A0)', {}))\n"  # pull
    "theirs = rp2.StateMachine(%d, strip, 8_000_000, set_base=machine.Pin(2))\n"
)
RAISE = "machine.Pin(15, machine.Pin.OUT).value(1)"
DIM = "machine.PWM(machine.Pin(15), freq=1000, duty_u16=13000)"  # which selects EasyScale
TAKEN = "TPS61xxError the chip is off, because other code has retuned, stopped or taken PWM slice 7"
CTRL = ("TPS61165", {"ctrl": 15})

PROGRAMS = {
    "a beep retunes the slice": (
        *CTRL,
        f"{LIT_BY_PWM}{BEEP}failure(lambda: setattr(led, 'brightness', 0.3))\n"
        "failure(led.on); print(led.is_on, beeper.freq())",
        [TAKEN, TAKEN, "False 2000"],
        0,
    ),
    "off after a beep, and on while it lasts": (
        *CTRL,
        f"{LIT_BY_PWM}{BEEP}led.off(); failure(lambda: setattr(led, 'brightness', 0.3))",
        [TAKEN],
        0,
    ),
    "the beeper's deinit stops the slice": (
        *CTRL,
        f"{LIT_BY_PWM}{BEEP}beeper.deinit(); failure(lambda: led.fade(0.25, 0.01))",
        [TAKEN],
        0,
    ),
    "a neighbour at our frequency stops the slice": (
        *CTRL,
        f"{LIT_BY_PWM}machine.PWM(machine.Pin(14), freq=20_000, duty_u16=9).deinit(); failure(led.on)",
        [TAKEN],
        0,
    ),
    "once the beeper has gone it lights again": (
        *CTRL,
        f"{LIT_BY_PWM}{BEEP}beeper.deinit(); led.off(); led.brightness = 0.3",
        [],
        0.3,
    ),
    "a servo was there first": (
        *CTRL,
        "servo = machine.PWM(machine.Pin(14), freq=50, duty_u16=4915)\n"
        "failure(lambda: TPS61165(15, mode='pwm')); print(servo.freq())",
        ["ValueError PWM slice 7, of GPIO 15, also serves GPIO 14, at 50 Hz", "50"],
        0,
    ),
    "another pin has our channel": (
        "TPS61165",
        {"ctrl": 2},
        "theirs = machine.PWM(machine.Pin(18), freq=20_000, duty_u16=100)\n"
        "failure(lambda: TPS61165(2, mode='pwm')); machine.Pin(18, machine.Pin.IN)",
        ["ValueError PWM slice 1, of GPIO 2, also serves GPIO 18"],
        0,
    ),
    "our own pin was left running": (
        *CTRL,
        f"machine.PWM(machine.Pin(15), freq=50, duty_u16=0)\n{LIT_BY_PWM}",
        [],
        0.25,
    ),
    "a neighbour keeps us from a new frequency": (
        *CTRL,
        f"{LIT_BY_PWM}theirs = machine.PWM(machine.Pin(14), freq=20_000, duty_u16=100)\n"
        "failure(lambda: setattr(led, 'frequency', 30_000)); print(led.frequency, theirs.freq())",
        ["ValueError PWM slice 7", "20000 20000"],
        0.25,
    ),
    "a library takes machine 0": (
        *CTRL,
        f"{LIT}{STRIP % 0}theirs.active(1); print(rp2.StateMachine(7).active())\n"
        "led.code = 14; print(theirs.active())",
        ["True", "True"],
        0.25,
    ),
    "other code takes our machine, and starts it later": (
        *CTRL,
        f"{LIT}{STRIP % 7}led.code = 14; print(theirs.active(), theirs.tx_fifo())\n"
        "theirs.active(1); led.deinit(); print(theirs.active()); led = TPS61165(15); led.code = 14",
        ["False 0", "True"],
        0.25,
    ),
    "other code takes the machine that was asked for": (
        *CTRL,
        "led = TPS61165(PIOTransmitter(15, state_machine=1)); led.on()\n"
        f"{STRIP % 1}failure(led.on); print(led.is_on)",
        ["TPS61xxError no free PIO state machine", "False"],
        0,
    ),
    "other code stops our machine": (
        *CTRL,
        f"{LIT}for code in range(7, 15): rp2.StateMachine(7).active(code > 7); led.code = code",
        [],
        0.25,
    ),
    "it is stopped under the acknowledge": (
        *CTRL,
        "led = TPS61165(15, ack=True); led.on(); rp2.StateMachine(7).active(0); led.code = 14",
        [],
        0.25,
    ),
    "other code takes our pin": (
        *CTRL,
        f"{LIT}time.sleep_ms(1); machine.Pin(15, machine.Pin.OUT, value=0); led.code = 14",
        [],
        0.25,
    ),
    **{
        f"a library {what} a dark chip's pin, in {mode}": (
            *CTRL,
            f"led = TPS61165(15, mode={mode!r}); {library}; time.sleep_us(2700); led.brightness = 0.25",
            [],
            0.25,
        )
        for what, library in {"raises": RAISE, "puts its PWM on": DIM}.items()
        for mode in ("easyscale", "pwm")
    },
    **{
        f"off lowers a pin that a library raised, in {mode}": (
            *CTRL,
            f"led = TPS61165(15, mode={mode!r}); {RAISE}; time.sleep_ms(3); led.off()",
            [],
            0,
        )
        for mode in ("easyscale", "pwm")
    },
    "a library's 24 instructions fit on machine 0": (
        *CTRL,
        f"{LIT}{STRIP.replace('word(0x80A0)', '[word(0x80A0) for _ in (0,) * 24]') % 0}",
        [],
        29 / 200,
    ),
    "the three lines run again and again": (
        *CTRL,
        "old = TPS61165(15)\n"
        "for pin in [15, machine.Pin(15)] * 5: led = TPS61165(pin)\n"
        "led.brightness = 0.25; old.deinit(); failure(old.on)",
        ["ValueError deinit() has been called"],
        0.25,
    ),
    "a ready PWM object retires the device on its pin": (
        *CTRL,
        f"{LIT}old = led; led = TPS61165(machine.PWM(15, freq=20_000, duty_u16=0), mode='pwm')\n"
        "led.brightness = 0.25; failure(old.on)",
        ["ValueError deinit() has been called"],
        0.25,
    ),
}


def check(name, output, chip):
    *_, lines, level = PROGRAMS[name]
    printed = output.splitlines()
    assert [line[: len(start)] for line, start in zip(printed, lines, strict=True)] == lines
    assert abs(chip.level - level) < 0.002
    assert 0 not in chip.codes
