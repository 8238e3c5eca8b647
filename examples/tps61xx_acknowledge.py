"""Asks a TPS61165 on GPIO 15 to confirm each level. The pin's own pull-up is all it needs."""

from tps61xx import TPS61165, NoAcknowledgeError

# A Pico's pins. An ESP32 pulls 15 and 14 up at boot: use 4, or see docs/hosts.md.
with TPS61165(15, r_set=1.0, ack=True) as led:
    try:
        led.current = 50
        print("the chip confirmed", led.current, "mA")
    except NoAcknowledgeError as error:
        print(error)
