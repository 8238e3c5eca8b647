"""The last command wins: among fades, asyncio tasks, callbacks and threads."""

import asyncio
import itertools
import threading

import pytest

from helpers import IN_A_FRAME, at_line, edge_count, simulated
from tps61xx import TPS61165, TPS61xxError
from tps61xx_hil import Simulator, Wiring


def test_a_command_ends_an_async_fade_that_has_not_begun():
    async def main(command):
        _, led = simulated()
        task = asyncio.create_task(led.fade_async(1, 0.2))
        command(led)
        await task
        return led.brightness

    assert asyncio.run(main(lambda led: led.off())) == 0
    assert asyncio.run(main(lambda led: setattr(led, "code", 14))) == 0.25
    assert asyncio.run(main(lambda led: led.fade(0.25, 0.01))) == 0.25
    assert asyncio.run(main(lambda led: led.adjust(0))) == 1  # which does nothing


def test_two_async_fades_made_first_both_run():
    sim, led = simulated()

    async def main():
        for fade in [led.fade_async(1, 0.2), led.fade_async(0.25, 0.2)]:
            await fade

    asyncio.run(main())
    assert (max(sim.chip.codes), led.code) == (31, 14)


@pytest.mark.parametrize("cancels", [False, True])
@pytest.mark.parametrize("target", [0, 1])
def test_a_fade_asked_for_again_and_again_arrives_in_its_time(target, cancels):
    async def main(led):
        tasks = []
        for _ in range(10):
            if cancels and tasks:
                tasks[-1].cancel()
            tasks.append(asyncio.create_task(led.fade_async(target, 1)))
            assert led.brightness != target
            await asyncio.sleep(0.09)
        await asyncio.sleep(0.12)
        assert led.brightness == target
        assert all(task.done() for task in tasks)

    with Simulator().as_board():
        led = TPS61165(15)
        led.brightness = 0.1
        asyncio.run(main(led))


def test_a_new_fade_starts_from_where_the_last_really_was():
    sim, led = simulated()
    led.code = 24
    for n in range(400):  # each goes far less than one step
        led.fade(1, 1 + n / 1000, wait=False)
        sim.sleep(0.005)
        led.update()
    assert led.code >= 29


def test_a_cancelled_fade_stays_put_and_later_takes_its_whole_time():
    async def main(led):
        task = asyncio.create_task(led.fade_async(1, 1))
        await asyncio.sleep(0.9)
        task.cancel()
        await asyncio.sleep(1)
        assert not led.update()
        assert led.code < 31
        await led.fade_async(1, 1)

    sim = Simulator()
    with sim.as_board():
        asyncio.run(main(TPS61165(15)))
    assert sim.now_ns / 1e9 == pytest.approx(2.9, abs=0.02)


def test_update_never_waits_out_a_shutdown_and_survives_days_of_neglect():
    sim, led = simulated("TPS61163A")
    led.fade(1, 1, wait=False)
    assert led.update()
    assert not led.is_on
    assert sim.now_ns < 10e6
    sim.sleep(0.2)
    assert led.update()
    assert led.code == 1
    sim.sleep(7 * 86400)
    assert not led.update()
    assert led.code == 511


SETUPS = [("TPS61165", {}), ("TPS61165", {"mode": "pwm"}), ("TPS61185", {})]


@pytest.mark.parametrize(("chip", "options"), SETUPS, ids=str)
def test_off_at_any_line_of_a_fade_is_dark(chip, options):
    for line in itertools.count():
        sim, led = simulated(chip, **options)
        led.fade(0.1, 0)
        with at_line(
            line,
            led.off,
            (*IN_A_FRAME, "fade", "_request_fade", "issue_ticket", "number", "require_open"),
        ) as fired:
            led.fade(0.3, 0.006)
        if not fired:
            break
        sim.sleep(0.003)
        assert not led.is_on
        assert sim.chip.level == 0
        assert sim.chip.violations == []
    assert line > 100


@pytest.mark.parametrize(("chip", "options"), SETUPS, ids=str)
def test_a_callbacks_commands_all_happen_in_order_even_in_mid_call(chip, options):
    def callback():
        led.off()
        led.adjust(1)
        led.adjust(1)
        led.fade(0.25, 0.02)

    for line in range(4, 100, 2):  # from when the call has taken its turn
        sim, led = simulated(chip, **options)
        with at_line(line, callback, ("brightness", "number", "overrule", "locked")) as fired:
            led.brightness = 0.5
        if not fired:
            break
        sim.sleep(0.01)
        assert max(level for _, level in sim.chip.levels()) > 0.6
        assert (sim.chip.level, led.brightness) == pytest.approx((0.25, 0.25), abs=1e-4)
    assert line > 30
    assert sim.chip.violations == []


def test_a_device_made_in_a_callback_cannot_take_the_pin_from_under_a_call():
    sim, old = simulated()

    def make():
        with pytest.raises(TPS61xxError, match="main program"):
            simulated(sim=sim)

    with at_line(200, make) as fired:
        old.on()
    sim.sleep(0.003)
    assert bool(fired)
    assert not old.is_on
    assert not sim.chip.is_on


def test_a_thread_waits_its_turn_so_the_line_is_low_when_its_off_returns():
    sim, led = simulated()
    led.code, levels = 5, []
    thread = threading.Thread(target=lambda: (led.off(), levels.append(sim.board.level("ctrl"))))

    def start():
        thread.start()
        thread.join(0.05)

    with at_line(300, start) as fired:
        led.code = 20
    thread.join()
    assert fired[0] in IN_A_FRAME
    assert levels == [0]
    assert sim.chip.violations == []


def test_a_fade_whose_target_wavers_still_gets_there():
    sim, led = simulated("TPS61185")
    led.brightness = 0.1
    for n in range(300):
        led.fade(0.9 + 0.001 * (n % 2), 1, wait=False)
        led.update()
        sim.sleep(0.02)
    assert led.brightness == pytest.approx(0.9, abs=0.01)


def test_a_cancelled_task_does_not_stop_the_same_fade_asked_for_after_it():
    async def main(led):
        task = asyncio.create_task(led.fade_async(1, 1))
        await asyncio.sleep(0.3)
        task.cancel()
        led.fade(1, 1, wait=False)
        while led.update():
            await asyncio.sleep(0.02)
        return led.code

    with Simulator().as_board():
        assert asyncio.run(main(TPS61165(15))) == 31


def test_on_returns_to_a_fades_target_if_that_is_lit():
    _, led = simulated()
    led.fade(0.25, 1, wait=False)
    led.off()
    led.on()
    assert led.brightness == 0.25


def test_a_call_that_fails_drops_what_callbacks_asked_for_meanwhile():
    sim, led = simulated(sim=Simulator(wiring=Wiring(has_chip=False)), ack=True)
    with at_line(100, led.on), pytest.raises(TPS61xxError):
        led.on()
    edges = edge_count(sim.trace)
    led.off()
    assert edge_count(sim.trace) == edges
