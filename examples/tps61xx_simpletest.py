"""A TPS61165 with CTRL on GPIO 15, at a quarter of full scale for a second."""

import time

from tps61xx import TPS61165

with TPS61165(15) as led:
    led.brightness = 0.25
    print("brightness", led.brightness, "is code", led.code)
    time.sleep(1)
