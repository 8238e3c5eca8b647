"""A TPS61185 backlight (PWMIN on GPIO 15, EN on 14) dims when idle, and wakes at once."""

import asyncio

from tps61xx import TPS61185


async def main() -> None:
    # A Pico's pins. An ESP32 pulls 15 and 14 up at boot: use 4, or see docs/hosts.md.
    with TPS61185(15, 14, r_iset=62_000) as backlight:
        await backlight.fade_async(0.8, seconds=0.5)
        dimming = asyncio.create_task(backlight.fade_async(0.05, seconds=10))
        await asyncio.sleep(0.1)  # stands for the wait for a key
        backlight.brightness = 0.8  # this ends the fade
        await dimming
        print(f"awake at {backlight.current:.1f} mA a string")


asyncio.run(main())
