"""MicroPython: a TPS61165 follows the room's light.

A photoresistor goes from 3.3 V to GPIO 26, and 10 kohm from there to ground.
"""

import time

from machine import ADC, Pin

from tps61xx import TPS61165

# A Pico's pins. An ESP32 pulls 15 and 14 up at boot: use 4, or see docs/hosts.md.
led = TPS61165(15)
sensor = ADC(Pin(26))
room = sensor.read_u16() / 65535

while True:
    room += (sensor.read_u16() / 65535 - room) / 20  # so that a passing shadow does little
    wanted = max(room, 0.01)  # 0 would be off
    if not led.is_on or abs(wanted - led.lightness) > 0.02:  # no flicker between two steps
        led.lightness = wanted
    time.sleep_ms(50)
