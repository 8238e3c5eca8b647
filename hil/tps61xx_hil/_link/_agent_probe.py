"""Runs on a Pico under MicroPython: a spare state machine times a pin's edges into DMA."""

import binascii
import time

import machine
import rp2

if False:  # for type checkers
    from typing import Any


@rp2.asm_pio(autopush=True)  # type: ignore[untyped-decorator]
def _probe_program() -> None:
    # X counts down once in two cycles. Every phase lasts 2 cycles more than its counts.
    for opcode in (
        0xA02B,  #     mov x, !null
        0x0042,  # 1:  jmp x--, 2
        0x00C1,  # 2:  jmp pin, 1
        0x4020,  #     in x, 32
        0x00C6,  # 4:  jmp pin, 6
        0x0044,  #     jmp x--, 4
        0x4020,  # 6:  in x, 32
        0x0001,  #     jmp 1
    ):
        word(opcode)  # type: ignore[name-defined]  # noqa: F821


def probe(agent: "Any", gpio: int, steps: "Any", most_edges: int) -> "Any":
    """Perform the steps. Return their failure, the probe's rate, the time taken and the counts."""
    for number in (7, 6, 5, 3, 2, 1, 0):  # from the top, away from the driver and Wi-Fi
        try:
            counter = rp2.StateMachine(number)
            if not counter.active():
                divider = machine.freq() // 12_500_000  # whole, so that it has no jitter
                counter.init(_probe_program, machine.freq() // divider, jmp_pin=machine.Pin(gpio))
                break
        except (OSError, ValueError):
            pass
    else:
        raise RuntimeError("no PIO state machine is free for the probe")
    while counter.rx_fifo():
        counter.get()
    counts, dma = bytearray(4 * most_edges), rp2.DMA()
    try:
        control = dma.pack_ctrl(inc_read=False, treq_sel=(number >> 2) * 8 + 4 + (number & 3))
        dma.config(read=counter, write=counts, count=most_edges, ctrl=control, trigger=True)
        counter.active(1)
        began_us = time.ticks_us()  # type: ignore[attr-defined]
        failure = agent.perform(steps)
        span_us = time.ticks_diff(time.ticks_us(), began_us)  # type: ignore[attr-defined]
    finally:
        counter.active(0)
        edges = most_edges - dma.count
        dma.active(0)
        dma.close()
    encoded = binascii.b2a_base64(memoryview(counts)[: 4 * edges])
    return failure, machine.freq() // divider, span_us, encoded
