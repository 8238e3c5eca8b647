"""The supply and the multimeter against simulated ones that others wrote."""

import logging
from contextlib import closing

import pytest
from click.testing import CliRunner

from benches import PRODUCTION, SIM, edited, saved
from tps61xx_hil import BoardError
from tps61xx_hil._cli import main, station
from tps61xx_hil._instruments import ScpiInstrument, ScpiMeter, Supply
from tps61xx_hil._records import summarise
from tps61xx_hil.profile import circuit_of
from tps61xx_hil.rig import _targets

pytestmark = pytest.mark.usefixtures("quick_visa", "default_signals")

SHIPPED = "USB0::0x1AB1::0x0E11::YOUR-SERIAL::INSTR"


def instro(kind):
    return pytest.importorskip(f"instro.{kind}.scpi_sim_server", reason="needs instro")


@pytest.fixture
def psu(caplog):
    """It has no INST:NSEL. Its output was left on at 12 V, into 100 ohm."""
    caplog.set_level(logging.CRITICAL)
    module = instro("psu")
    server = module.SimulatedPSUServer(psu := module.SimulatedPSU(), "127.0.0.1", 0)
    psu.output = psu.channels[0]
    psu.output.load = module.SimulatedLoad(100, probe_resistance=0)
    for command in ("VOLT 12", "CURR 2", "OUTP 1"):
        psu.process_scpi_command(command)
    server.start()
    resource = f"TCPIP::127.0.0.1::{server.port}::SOCKET"
    psu.profile = lambda channel="channel = 1": edited(
        PRODUCTION, (SHIPPED, resource), ("channel = 1", f'{channel}\ntimeout = "1 s"')
    )
    yield psu
    server.shutdown()


def run_station(profile, folder, typed, *options):
    call = ["station", saved(profile, folder), "--log", folder / "log.csv", *options]
    result = CliRunner().invoke(main, [*map(str, call)], typed, catch_exceptions=False)
    result.words = " ".join(result.output.split())
    return result


@pytest.mark.parametrize("channel", ["channel = 1", ""])
def test_a_supply_that_chooses_no_channel(psu, channel):
    keys = psu.profile(channel).instruments.supply
    with closing(ScpiInstrument(keys)) as instrument:
        supply = Supply(keys, instrument, 4.5, 5.5)
        supply.prepare()
        assert not psu.output.output_enabled
        supply.turn_on()
        assert supply.read() == pytest.approx((4.5, 0.045), rel=0.02)
        supply.turn_off()
    assert not psu.output.output_enabled
    assert ("INST:NSEL" in str(psu._command_log)) == bool(channel)


def test_a_second_channel_that_cannot_be_chosen_leaves_the_first_alone(psu):
    with pytest.raises(BoardError, match="rejects INST:NSEL 2: correct instruments.supply.channel"):
        ScpiInstrument(psu.profile("channel = 2").instruments.supply)
    assert psu.output.output_enabled
    assert psu.output.voltage_setpoint == 12
    ScpiInstrument(psu.profile().instruments.supply).close()  # its one connection is free again


def test_a_short_that_trips_it_counts_against_the_yield(psu, mocker, tmp_path, no_wire):
    profile = psu.profile()
    assert run_station(profile, tmp_path, "GOOD\n", *SIM).exit_code == 0
    mocker.patch.object(type(profile.instruments.supply), "twin", lambda k, _: ScpiInstrument(k))
    psu.process_scpi_command("OUTP 0")
    psu.output.load.resistance, psu.output.overcurrent_protection_enabled = 0.1, True
    set_output = psu._update_voltage_source

    def surge(output):  # its current limit is instant, so a short alone would never trip it
        set_output(output)
        output.current = 45

    psu._update_voltage_source = surge
    result = run_station(profile, tmp_path, "SHORTED\n", *SIM)
    assert result.exit_code == 1
    assert "Likely cause: the supply's protection tripped: look for a short" in result.words
    assert "final yield 50.0%" in result.words
    assert not psu.output.protection_latched


def test_the_station_turns_it_off_before_the_first_prompt(psu, mocker, tmp_path):
    at_prompt = []

    def scans():
        at_prompt.append(psu.output.output_enabled)
        yield "quit"

    mocker.patch.object(station, "scans", scans)
    run_station(psu.profile(), tmp_path, "")
    assert at_prompt == [False]


@pytest.mark.parametrize("stuck_from_the_start", [True, False])
def test_the_station_takes_no_unit_while_it_stays_on(psu, mocker, tmp_path, stuck_from_the_start):
    obey, waits, at_port = psu.process_scpi_command, [], []

    def get_stuck():
        obey("OUTP 1")
        psu.process_scpi_command = lambda text: None if text == "OUTP 0" else obey(text)

    def open_port(port):
        at_port.append(psu.output.output_enabled)
        if not stuck_from_the_start and not waits:
            get_stuck()
        raise BoardError("no such port")

    def wait(seconds):
        waits.append(len(summarise(tmp_path / "log.csv").runs))
        if len(waits) == 2:
            psu.process_scpi_command = obey

    mocker.patch("tps61xx_hil._instruments.supply.LONGEST_FALL_S", -2)  # one try each time
    mocker.patch.object(_targets, "Repl", open_port)
    mocker.patch.object(station, "time").sleep = wait
    if stuck_from_the_start:
        get_stuck()
    result = run_station(psu.profile(), tmp_path, "A\nB\n")
    assert result.words.count("No unit is taken until the supply is off") == 1
    assert waits == ([0, 0] if stuck_from_the_start else [1, 1])
    assert at_port == [False, False]


@pytest.mark.parametrize(("measures", "function"), [("fb", "VOLT:DC"), ("current", "CURR:DC")])
def test_the_multimeter(measures, function):
    module = instro("dmm")
    server = module.SimulatedDMMServer(module.SimulatedDMM({function: 0.2}), "127.0.0.1", 0)
    server.start()
    table = f'resource = "TCPIP::127.0.0.1::{server.port}::SOCKET"\nmeasures = "{measures}"'
    profile = edited(PRODUCTION, add=f"[instruments.multimeter]\n{table}")
    keys = profile.instruments.multimeter
    try:
        with closing(ScpiInstrument(keys)) as instrument:
            amperes = ScpiMeter(keys, instrument, circuit_of(profile)).read_a()
    finally:
        server.shutdown()
    assert amperes == pytest.approx(0.2, rel=0.02)  # through 1 ohm
