"""MicroPython: a TPS61165's screen fades out after 30 s, and a key on GPIO 12 wakes it."""

import time

from machine import Pin

from tps61xx import TPS61165

TIMEOUT_MS = 30_000

# A Pico's pins. An ESP32 pulls 15 and 14 up at boot: use 4, or see docs/hosts.md.
led = TPS61165(15)
led.brightness = 0.4
key = Pin(12, Pin.IN, Pin.PULL_UP)
pressed_ms = time.ticks_ms()

while True:
    if not key.value():
        led.on()  # back to 0.4, even from half-way through the fade
        pressed_ms = time.ticks_ms()
    elif led.is_on and time.ticks_diff(time.ticks_ms(), pressed_ms) > TIMEOUT_MS:
        led.fade(0, seconds=2, wait=False)  # asking again lets it run
    led.update()
    time.sleep_ms(20)
