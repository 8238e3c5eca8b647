"""Times calls and weighs the driver on the emulated Pico, for the budgets and the benchmark."""

import ast

TIMERS = """
def set_code(led, value):
    now = time.ticks_us
    a = now(); led.code = value; b = now(); c = now()
    return b - a - (c - b)
def set_brightness(led, value):
    now = time.ticks_us
    a = now(); led.brightness = value; b = now(); c = now()
    return b - a - (c - b)
def set_lightness(led, value):
    now = time.ticks_us
    a = now(); led.lightness = value; b = now(); c = now()
    return b - a - (c - b)
def update(led, value):
    if value:  # as long after the last one as a main loop would come, so that a frame is due
        led.code = 3; led.fade(1, value, wait=False); time.sleep_ms(5)
    now = time.ticks_us
    a = now(); led.update(); b = now(); c = now()
    return b - a - (c - b)
def timed(setter, led, values):
    times = [0] * len(values)
    setter(led, values[-1])
    gc.collect()
    before = gc.mem_alloc()
    for n in range(len(values)):
        time.sleep_ms(1)  # the last frame has left, so that no call waits for the wire
        times[n] = setter(led, values[n])
    grown = gc.mem_alloc() - before
    return sorted(times)[len(times) // 2], max(times), grown // len(values)
"""

# 2,000 objects of one block each, with a hole of one block after each.
AGE_THE_HEAP = """
kept = [None] * 4000
for n in range(4000): kept[n] = (n,)
for n in range(0, 4000, 2): kept[n] = None
"""

DRIVER = "def Led():\n from tps61xx import {chip}\n return {chip}({arguments})\n"
CODES = list(range(3, 32, 2))
LEVELS = [0.1, 0.3, 0.5, 0.7, 0.9]


def construct(pico, source):
    """Make `led` by the source's `Led()`. Returns the microseconds and the bytes that it took."""
    now_us = "time.ticks_us()" if pico.firmware == "micropython" else "time.monotonic_ns() // 1000"
    pico.run(f"import gc, time\nbegan = took = before = led = 0\n{source}")
    pico.run("gc.collect(); before = gc.mem_alloc()")
    pico.run(f"began = {now_us}; led = Led(); took = {now_us} - began", 20)
    return ast.literal_eval(pico.run("gc.collect(); print((took, gc.mem_alloc() - before))"))


def timed(pico, setter, values):
    """Once TIMERS have run: a call's median and longest microseconds, and the bytes it takes."""
    return ast.literal_eval(pico.run(f"print(timed({setter}, led, {values})); time.sleep_ms(1)"))
