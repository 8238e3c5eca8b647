"""Watches a TPS61183 (PWMIN on GPIO 15, EN on 14, FPO on 13), and clears a latched fault."""

import time

from tps61xx import TPS61183

# A Pico's pins. An ESP32 pulls 15 and 14 up at boot: use 4, or see docs/hosts.md.
with TPS61183(15, 14, fpo=13) as backlight:
    backlight.brightness = 0.5
    restarts = 0
    for _ in range(10):
        time.sleep(0.5)
        if backlight.fault:
            if restarts == 3:
                print("the fault is still there: check the LEDs")
                break
            restarts += 1
            print("fault: restarting")
            backlight.restart()
