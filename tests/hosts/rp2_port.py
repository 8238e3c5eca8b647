"""Stands in for MicroPython's RP2 port (rp2_pio.c, machine_pwm.c, machine_pin.c), on CPython.

PIO programs run on rp2040py's PIO blocks. It is far quicker than the emulated Pico, and can be an
RP2350B, of which there is no image. Each call costs a few microseconds, in which the PIO runs.
"""

from types import SimpleNamespace
from unittest.mock import Mock

from rp2040py.rp2040 import RP2040
from rp2040py.simulator import Simulator as Engine

from hosts.loader import load_driver

HERTZ = 125_000_000
SIO, PWM_FUNCTION, PIO0 = 5, 4, 6


class Port:
    """`gpios` names the chip's pin on each GPIO. `load` imports the driver as the board would."""

    def __init__(self, sim, gpios, version=(1, 25, 0), chip="RP2040"):
        self.sim, self.gpios, self.version, self.clock = sim, gpios, version, sim.host.clock
        self.wires = {gpio: sim.pin(name) for gpio, name in gpios.items()}
        self.io_bank, self.pwm_base = (0x40014000, 0x40050000)
        if chip == "RP2350":
            self.io_bank, self.pwm_base = 0x40028000, 0x400A8000
        self.mcu = Engine(rp2040=RP2040()).rp2040
        self.pins = [Pin(self, gpio) for gpio in range(48 if chip == "RP2350" else 30)]
        self.slices = [Slice(self, number) for number in range(12 if chip == "RP2350" else 8)]
        self.blocks = [Block(self, number) for number in range(2)]
        self.hertz = HERTZ
        self.is_asleep, self.pio_ns = False, sim.now_ns
        self._spend, self.clock.spend = self.clock.spend, self.spend
        port = self

        class MachinePin:
            IN, OUT, PULL_UP, OPEN_DRAIN = "in", "out", "up", "open drain"

            def __new__(cls, gpio, *arguments, **options):
                if gpio == "LED":
                    return port.wifi_led
                if gpio not in range(len(port.pins)):
                    raise ValueError("invalid pin")
                if arguments:
                    port.pins[gpio].init(*arguments, **options)
                return port.pins[gpio].handle

        class MachinePWM:
            def __new__(cls, pin, *, freq=None, duty_u16=None):
                gpio = getattr(pin, "gpio", pin)
                index = gpio % 16 if gpio < 32 else 16 + gpio % 8
                channel = port.slices[index >> 1].channels[index & 1]
                channel.make(port.pins[gpio], freq, duty_u16)
                return channel.handle

        # The firmware has one object a pin, and one a channel.
        for kind, things, names in (
            (MachinePin, self.pins, ("gpio", "init", "value")),
            (
                MachinePWM,
                [c for s in self.slices for c in s.channels],
                ("freq", "duty_u16", "deinit"),
            ),
        ):
            kind.__repr__ = lambda handle: handle.text
            for thing in things:
                thing.handle = object.__new__(kind)
                vars(thing.handle).update({name: getattr(thing, name) for name in (*names, "text")})
        # A Pico W's, which is a pin of its Wi-Fi chip.
        self.wifi_led = object.__new__(MachinePin)
        vars(self.wifi_led).update(text="Pin(EXT_GPIO0, mode=IN)", init=Mock(), value=Mock())
        self.machine = SimpleNamespace(
            Pin=MachinePin,
            PWM=MachinePWM,
            mem32=self,
            freq=self.freq,
            lightsleep=self.lightsleep,
            disable_irq=lambda: 0,
            enable_irq=lambda state: None,
        )
        pio = type("PIO", (), {"OUT_LOW": 2, "__new__": lambda cls, number: port.blocks[number]})
        self.rp2 = SimpleNamespace(PIO=pio, StateMachine=self.state_machine, asm_pio=asm_pio)
        modules = {"machine": self.machine, "rp2": self.rp2, "time": self.clock}
        self.load = load_driver("micropython", "rp2", version, f"Board with {chip}", **modules)

    def state_machine(self, number, *arguments, **options):
        if number not in range(8):
            raise ValueError("invalid StateMachine")
        machine = self.blocks[number >> 2].machines[number & 3]
        if arguments:
            machine.init(*arguments, **options)
        return machine

    def __getitem__(self, address):
        if address >= 0x50200000:
            return self.mcu.read_uint32(address)
        if address >= self.pwm_base:
            number, offset = divmod(address - self.pwm_base, 0x14)
            return getattr(self.slices[number], {0: "is_running", 4: "divider", 16: "top"}[offset])
        return self.pins[(address - self.io_bank - 4) // 8].function

    def __setitem__(self, address, value):
        number, offset = divmod(address - self.pwm_base, 0x14)
        assert not offset
        self.slices[number].enable(value & 1)

    def freq(self, hertz=None):
        """Only a divider follows it: the blocks run on at 125 MHz, as they do after a sleep."""
        self.hertz = hertz or self.hertz
        return None if hertz else self.hertz

    def lightsleep(self, ms):
        """The clocks stop, so every pin stays as it is. It wakes at the default clock."""
        self.hertz = HERTZ
        self.spend(20_000)
        for is_asleep in (True, False):
            self.is_asleep = is_asleep
            self.refresh()
            self.spend(ms * 1_000_000 if is_asleep else 0)

    def spend(self, ns):
        until_ns = self.clock.now_ns + ns
        busy = [block for block in self.blocks if block.is_busy()]
        while busy and not self.is_asleep:
            if len(busy) == 1:
                self.pio_ns += 8 * busy[0].skip_countdown((until_ns - self.pio_ns) // 8)
            cycles = max(1, min(block.cycles_to_step() for block in busy))
            if self.pio_ns + 8 * cycles > until_ns:
                cycles = (until_ns - self.pio_ns) // 8
                for block in busy:
                    block.pio.advance(cycles)
                break
            self.pio_ns += 8 * cycles
            for block in busy:
                block.step(cycles)
            busy = [block for block in busy if block.is_busy()]
        self.pio_ns = until_ns - (until_ns - self.pio_ns) % 8
        self._spend(ns)

    def refresh(self):
        for gpio in self.gpios:
            self.pins[gpio].refresh()


class Pin:
    def __init__(self, port, gpio):
        self.port, self.gpio, self.text = port, gpio, f"Pin(GPIO{gpio}, mode=ALT, alt=31)"
        self.function, self.mode, self.pull, self.latch = 31, "in", None, 0

    def init(self, mode, pull=None, *, value=None):
        self.port.spend(10_000)
        self.function, self.mode, self.pull = SIO, mode, pull
        self.latch = self.latch if value is None else value
        self.refresh()

    def value(self, value=None):
        self.port.spend(2000)
        if value is None:
            wire = self.port.wires.get(self.gpio)
            return int(wire.value if wire else self.drive() != "low")
        self.latch = value
        return self.refresh()

    def drive(self):
        released = "pulled up" if self.pull else "floating"
        if self.function >= PIO0 and self.function != 31:
            block = self.port.blocks[self.function - PIO0]
            bit = 1 << self.gpio - block.base
            is_high, is_output = block.pio.pin_values & bit, block.pio.pin_directions & bit
        else:
            is_high, is_output = (
                self.latch,
                self.mode == "out" or (self.mode != "in" and not self.latch),
            )
        return released if not is_output else "high" if is_high else "low"

    def refresh(self):
        port, wire = self.port, self.port.wires.get(self.gpio)
        if not wire:
            return
        if self.function == PWM_FUNCTION:
            index = self.gpio % 16 if self.gpio < 32 else 16 + self.gpio % 8
            shared = port.slices[index >> 1]
            if shared.is_running and not port.is_asleep:
                wire.frequency = HERTZ * 16 / shared.divider / (shared.top + 1)
                count = shared.channels[index & 1].count
                wire.duty_cycle = min(65535, round(count * 65535 / (shared.top + 1)))
            else:  # it freezes as it is
                wire.switch_to_output(wire.value)
        elif (drive := self.drive()) in ("low", "high"):
            wire.switch_to_output(drive == "high")
        else:
            wire.switch_to_input(True if self.pull else None)


class Slice:
    def __init__(self, port, number):
        self.port, self.is_running, self.is_tuned = port, 0, False
        self.divider, self.top = 16, 65535
        self.channels = [Channel(self, number, side) for side in (0, 1)]

    def enable(self, is_running):
        self.port.spend(2000)
        self.is_running = is_running
        self.port.refresh()


class Channel:
    def __init__(self, shared, number, side):
        self.shared, self.text = shared, f"<PWM slice={number} channel={side} invert=0>"
        self.duty, self.count = None, 0

    def make(self, pin, freq, duty):
        self.duty = duty
        if freq:
            self._tune(freq)
        self._apply()
        pin.function = PWM_FUNCTION
        pin.refresh()

    def _tune(self, freq):
        shared = self.shared
        shared.divider = max(16, -(-HERTZ * 16 // (65534 * freq)))
        shared.top, shared.is_tuned = round(HERTZ * 16 / shared.divider / freq) - 1, True

    def _apply(self):
        shared = self.shared
        for channel in shared.channels:
            if channel.duty is not None:
                channel.count = round(channel.duty * (shared.top + 1) / 65535)
        shared.enable(shared.is_running or int(shared.is_tuned and self.duty is not None))

    def freq(self, freq=None):
        if freq is None:
            shared = self.shared
            return round(HERTZ * 16 / shared.divider / (shared.top + 1)) if shared.is_tuned else 0
        self._tune(freq)
        return self._apply()

    def duty_u16(self, duty=None):
        if duty is None:
            return self.duty or 0
        self.duty = duty
        return self._apply()

    def deinit(self):
        self.shared.enable(0)


def asm_pio(*, set_init=None, out_init=None, out_shiftdir=0, autopush=False, push_thresh=32):
    def assemble(function):
        scope, opcodes = function.__globals__, []
        earlier = scope.copy()
        scope.clear()
        scope["word"] = opcodes.append
        function()
        scope.update(earlier)
        shifts = push_thresh % 32 << 20 | out_shiftdir << 19 | autopush << 16
        return SimpleNamespace(opcodes=opcodes, shifts=shifts, offsets={})

    return assemble


class Block:
    def __init__(self, port, number):
        self.port, self.number, self.pio, self.base = port, number, port.mcu.pio[number], 0
        self.used = set()
        self.machines = [StateMachine(self, index) for index in range(4)]

    def gpio_base(self, base):
        self.base = base

    def add_program(self, program):
        size = len(program.opcodes)
        free = [at for at in range(33 - size) if not self.used & set(range(at, at + size))]
        if not free:
            raise OSError(12)
        offset = program.offsets[self] = free[-1]
        self.used |= set(range(offset, offset + size))
        for address, opcode in enumerate(program.opcodes, offset):
            is_jump = opcode < 0x2000
            self.pio.write_uint32(0x48 + 4 * address, opcode + offset if is_jump else opcode)

    def remove_program(self, program):
        if self not in program.offsets:
            raise ValueError("program not in instruction memory")
        offset = program.offsets.pop(self)
        self.used -= set(range(offset, offset + len(program.opcodes)))

    def is_busy(self):
        return self.pio.next_due_fp < 1 << 62

    def skip_countdown(self, most_cycles):
        """A lone machine's `jmp x--` to itself, many turns at once. Returns the cycles taken."""
        running = [m.state for m in self.machines if m.state.enabled and not m.state.waiting]
        state = running[0]
        if len(running) > 1 or self.pio.instructions[state.pc] != 0x40 | state.pc:
            return 0
        turns = max(0, min(state.x, most_cycles * 256 // state.div_fp - 2))
        state.x -= turns
        return turns * state.div_fp // 256

    def cycles_to_step(self):
        return -((self.pio.cycle_fp - self.pio.next_due_fp) // 256)

    def step(self, cycles):
        port, pio = self.port, self.pio
        before = pio.pin_values, pio.pin_directions
        ours = [gpio for gpio in port.gpios if port.pins[gpio].function == PIO0 + self.number]
        if any(
            pio.instructions[m.state.pc] >> 13 == 2 for m in self.machines if m.state.enabled
        ):  # IN
            port.sim.board.advance(port.pio_ns)
            for gpio in ours:
                pad = port.mcu.gpio[gpio - self.base]
                pad.pad_value = 0x40  # input enabled
                pad.set_input_value(bool(port.sim.board.level(port.gpios[gpio])))
        pio.advance(cycles)
        if before != (pio.pin_values, pio.pin_directions):
            for gpio in ours:
                port.sim.board.drive(port.pio_ns, port.gpios[gpio], port.pins[gpio].drive())


class StateMachine:
    def __init__(self, block, index):
        self.block, self.index, self.port = block, index, block.port
        self.state = block.pio.machines[index]

    def _write(self, register, value):
        self.block.pio.write_uint32(register + 0x18 * self.index, value)

    def init(self, program, freq, *, set_base, out_base=None, in_base=None, pull_thresh=32):
        block, pin = self.block, self.port.pins[set_base.gpio]
        if block not in program.offsets:
            block.add_program(program)
        if not 0 <= (index := pin.gpio - block.base) < 32:
            raise ValueError("set_base not within gpio_base range")
        offset = program.offsets[block]
        self.active(0)
        self.state.tx_fifo.reset()
        self.state.rx_fifo.reset()
        self._write(0xC8, self.port.hertz * 256 // freq << 8)
        self._write(0xCC, offset + len(program.opcodes) - 1 << 12 | offset << 7)
        self._write(0xD0, program.shifts | pull_thresh % 32 << 25)
        block.pio.write_uint32(0, block.pio.read_uint32(0) | 16 << self.index)  # restart
        # Until 1.27 the base is taken off twice, so the wrong pin is made a low output.
        wrong = index - block.base if self.port.version < (1, 27) else index
        for at, opcodes in ((wrong % 32, (0xE000, 0xE081)), (index, (offset,))):
            self._write(0xDC, 1 << 26 | 1 << 20 | at << 15 | at << 5 | at)
            for opcode in opcodes:
                self._write(0xD8, opcode)
        pin.function = PIO0 + block.number
        pin.refresh()

    def exec(self, opcode):
        self.port.spend(5000)
        self._write(0xD8, opcode)
        self.port.refresh()

    def active(self, value=None):
        self.port.spend(5000)
        pio, bit = self.block.pio, 1 << self.index
        if value is not None:
            others = pio.read_uint32(0) & 15 & ~bit
            pio.write_uint32(0, others | bit if value else others)
            pio.recompute_due()
        return bool(pio.read_uint32(0) & bit)

    def _wait_until(self, is_done):
        began_ns = self.port.clock.now_ns
        self.port.spend(5000)
        while not is_done():
            assert self.port.clock.now_ns < began_ns + 2e8, "the firmware would wait for ever"
            self.port.spend(20_000)

    def put(self, words):
        for word in [words] if isinstance(words, int) else words:
            self._wait_until(lambda: not self.state.tx_fifo.full)
            self.state.write_fifo(word)
            self.block.pio.recompute_due()

    def get(self):
        self._wait_until(lambda: self.state.rx_fifo.item_count)
        word = self.state.read_fifo()
        self.block.pio.recompute_due()
        return word

    def tx_fifo(self):
        self.port.spend(10_000)
        return self.state.tx_fifo.item_count

    def rx_fifo(self):
        self.port.spend(10_000)
        return self.state.rx_fifo.item_count
