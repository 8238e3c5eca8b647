"""Fades a TPS61165 on GPIO 15 up from off and down again, evenly to the eye."""

from tps61xx import TPS61165

# A Pico's pins. An ESP32 pulls 15 and 14 up at boot: use 4, or see docs/hosts.md.
with TPS61165(15) as led:
    led.fade(1.0, seconds=2)
    led.fade(0, seconds=2)
