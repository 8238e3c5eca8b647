"""A fade under asyncio. Apart, because some builds of CircuitPython cannot parse `async def`."""

if False:  # for type checkers
    from ._fade import FadeRequest


async def play(request: "FadeRequest") -> None:
    import asyncio

    sleep = getattr(request.dimmer.clock, "sleep_async", asyncio.sleep)  # a virtual clock's own
    request.begin()
    pauses_ms = request.pauses_ms()
    try:
        for pause_ms in pauses_ms:
            await sleep(pause_ms / 1000)
    finally:
        pauses_ms.close()
