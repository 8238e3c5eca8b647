"""MicroPython: a rotary knob (GPIO 10 and 11) dims a TPS61165, and its button (12) switches it."""

import time

from machine import Pin

from tps61xx import TPS61165

# A Pico's pins. An ESP32 pulls 15 and 14 up at boot: use 4, or see docs/hosts.md.
led = TPS61165(15)
led.lightness = 0.5
knob_a, knob_b, button = (Pin(gpio, Pin.IN, Pin.PULL_UP) for gpio in (10, 11, 12))
knob_a.irq(lambda _: led.adjust(0.05 if knob_b.value() else -0.05), Pin.IRQ_FALLING)

was_down = False
while True:
    is_down = not button.value()
    if is_down and not was_down:
        led.toggle()
    was_down = is_down
    time.sleep_ms(20)  # longer than the button bounces
