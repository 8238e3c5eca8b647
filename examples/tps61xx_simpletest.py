"""A TPS61165 with CTRL on GPIO 15, at a quarter of full scale for a second."""

import time

from tps61xx import TPS61165

# A Pico's pins. An ESP32 pulls 15 and 14 up at boot: use 4, or see docs/hosts.md.
with TPS61165(15) as led:
    led.brightness = 0.25
    print("brightness", led.brightness, "is code", led.code)
    time.sleep(1)
