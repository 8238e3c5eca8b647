"""The supply and the multimeter through real PyVISA, on loopback, with the model behind them."""

import os
import signal
from contextlib import ExitStack, closing

import pytest

from benches import PRODUCTION, SIM, edited, saved
from helpers import cli
from instruments import loopback
from tps61xx_hil import InputError
from tps61xx_hil._instruments import ScpiInstrument, Supply, _visa
from tps61xx_hil.profile import parse_profile
from tps61xx_hil.rig import _plan, open_bench, verify

pytestmark = pytest.mark.usefixtures("default_signals", "quick_visa")

SHIPPED = "USB0::0x1AB1::0x0E11::YOUR-SERIAL::INSTR"


class Instruments:
    """The simulated board, with its supply and its multimeter reached over a socket."""

    def __init__(self, stack, mocker, supply=loopback.RIGOL, meter=loopback.MULTIMETER, add=""):
        self.heard = []
        self.supply = stack.enter_context(loopback.Loopback(supply, self.heard))
        self.meter = stack.enter_context(loopback.Loopback(meter, self.heard))
        self.profile = edited(
            PRODUCTION,
            (SHIPPED, self.supply.resource),
            ("channel = 1", "channel = 2\ntimeout = 5"),
            add=f'[instruments.multimeter]\nresource = "{self.meter.resource}"\n'
            f'measures = "fb"\ntimeout = 5\n{add}',
        )
        self._serve(mocker, self.profile.instruments.supply, self.supply)
        self._serve(mocker, self.profile.instruments.multimeter, self.meter)

    def _serve(self, mocker, keys, server):
        twin = type(keys).twin

        def connect(keys, scene):
            server.behind = twin(keys, scene)
            return ScpiInstrument(keys)

        mocker.patch.object(type(keys), "twin", connect)

    def hurry(self):
        text = self.profile.text.replace("timeout = 5", 'timeout = "250 ms"')
        self.profile = parse_profile(text, PRODUCTION)

    @property
    def switching(self):
        return [action for action in self.heard if action in ("on", "off")]


@pytest.fixture
def wired(mocker, no_wire):
    mocker.patch.object(_visa, "time")  # and so its pauses
    with ExitStack() as stack:
        yield lambda *models, **options: Instruments(stack, mocker, *models, **options)


@pytest.mark.parametrize(
    "model",
    [loopback.KEYSIGHT, loopback.RIGOL, loopback.SIGLENT, loopback.SINGLE, loopback.STANDARD],
)
def test_each_make_is_set_up_before_power_kept_in_range_and_turned_off(wired, model):
    bench = wired(model)
    report = verify(bench.profile, "sim", strict=True)
    assert (report.verdict, report.error, report.instruments["supply"]) == ("passed", None, model)
    heard = [action for action in bench.heard if action.startswith(("o", "set", "conf"))]
    assert heard[:4] == ["off", "set_limit 1", "set_voltage 4.5", "configure VOLT 0.4"]
    assert {action for action in heard if "set_" in action} == {
        "set_limit 1",
        "set_voltage 4.5",
        "set_voltage 5.5",
    }
    assert bench.switching[-3:] == ["off", "on", "off"]
    if model == loopback.STANDARD:
        commands = set(bench.supply.messages) - {"*IDN?", "SYST:ERR?", "INST:NSEL 2"}
        assert {message.partition(";:")[0] for message in commands} == {"INST:NSEL 2"}


@pytest.mark.parametrize(("model", "pauses"), [(loopback.SIGLENT, 2), (loopback.RIGOL, 0)])
def test_a_siglent_is_given_time_after_a_command_and_after_its_errors(wired, mocker, model, pauses):
    instrument = ScpiInstrument(wired(model).profile.instruments.supply)
    sleep = _visa.time.sleep
    sleep.reset_mock()
    instrument.send("off")
    instrument.close()
    paused_s = sum(call.args[0] for call in sleep.mock_calls)
    assert paused_s == pauses * 0.05


def test_an_older_rigol_meter_is_put_in_the_common_command_set(wired):
    bench = wired(meter=loopback.DM3058)
    assert verify(bench.profile, "sim").verdict == "passed"
    assert bench.heard[4:6] == ["command set", "configure VOLT 0.4"]


def test_the_profile_overrides_a_command(wired):
    bench = wired(add='[instruments.supply.commands]\nset_voltage = "V{channel} {volts}"')
    bench.supply.commands["set_voltage"] = f"V2 {loopback.NUMBER}"
    assert verify(bench.profile, "sim").verdict == "passed"


def hang_up(server):
    raise ConnectionError


def queue_an_error(server):
    server.errors.append('-222,"Data out of range"')


@pytest.mark.parametrize(
    ("role", "action", "trouble", "words"),
    [
        ("meter", "read", lambda server: "", "did not answer READ? in 0.25 s"),
        ("meter", "read", lambda server: "+9.90000000E+37", "is overloaded"),
        ("meter", "read", lambda server: "-9.9E37", "is overloaded"),
        ("meter", "read", lambda server: "nan", "not a number"),
        ("meter", "read", queue_an_error, '-222,"Data out of range" after READ?'),
        ("supply", "read_current", lambda server: "RIGOL", "not a number"),
        ("supply", "read_current", hang_up, "the connection is lost"),
        ("supply", "read_voltage", lambda server: "12.0", "gives 12 V, not 4.5 V"),
    ],
)
def test_trouble_in_the_sweep_is_a_clear_error_with_the_supply_off(
    wired, role, action, trouble, words
):
    bench = wired()
    bench.hurry()
    server = getattr(bench, role)
    server.trouble = lambda asked: (
        trouble(server) if asked == action and bench.heard.count(action) == 4 else None
    )
    report = verify(bench.profile, "sim")
    assert report.verdict == "incomplete"
    assert words in report.error
    assert bench.switching[-2:] == ["on", "off"]


@pytest.mark.parametrize(
    ("role", "action"), [("meter", "configure"), ("supply", "set_limit"), ("supply", "set_voltage")]
)
def test_a_setting_that_is_refused_keeps_the_power_off(wired, role, action):
    bench = wired()
    del getattr(bench, role).commands[action]
    report = verify(bench.profile, "sim")
    assert "Undefined header" in report.error
    assert set(bench.switching) == {"off"}


@pytest.mark.parametrize(
    ("model", "readings"), [(loopback.KEYSIGHT, 0), (loopback.RIGOL, 3), (loopback.SIGLENT, 0)]
)
def test_protection_that_trips_fails_the_unit_and_is_cleared_for_the_next(wired, model, readings):
    bench = wired(model)

    def trip(action):
        if action == "read_voltage" and "on" in bench.heard:
            since_on = bench.heard[bench.heard.index("on") :]
            if since_on.count("read_voltage") >= readings:
                bench.supply.behind.send("off")

    bench.supply.trouble = trip
    report = verify(bench.profile, "sim")
    assert (report.verdict, report.cause_group) == ("failed", "the supply's protection tripped")
    assert bench.switching[-1] == "off"
    assert ("clear" in bench.heard) == (model != loopback.SIGLENT)


@pytest.mark.parametrize(
    ("error", "comes_on"), [('-221,"Settings conflict"', False), ('-310,"System error"', True)]
)
def test_a_refused_on_and_an_error_with_the_rail_up_are_no_trip(wired, error, comes_on):
    bench = wired()

    def trouble(action):
        if action != "on":
            return None
        bench.supply.errors.append(error)
        return None if comes_on else ""

    bench.supply.trouble = trouble
    report = verify(bench.profile, "sim")
    assert report.verdict == "incomplete"
    assert error in report.error


def test_an_error_of_the_supplys_own_before_power_keeps_it_off(wired):
    bench = wired()
    error = '301,"PV Above OVP"'
    bench.supply.trouble = lambda a: bench.supply.errors.append(error) if "set_v" in a else None
    assert error in verify(bench.profile, "sim").error
    assert "on" not in bench.heard


NO_QUEUE = '[instruments.supply.commands]\noff = ":OUTP CH2,OFF"\nread_error = ""\n'


def ignore(server):
    return ""


@pytest.mark.parametrize(
    ("own", "trouble", "failures"),
    [
        ("", hang_up, 1),
        ("", ignore, 10**6),
        (NO_QUEUE, ignore, 1),
        (NO_QUEUE, hang_up, 10**6),
        (NO_QUEUE + 'read_output = "OUTP? CH2"', ignore, 10**6),
    ],
)
def test_the_last_off_is_confirmed_or_it_is_no_pass(wired, own, trouble, failures):
    bench, tries = wired(add=own), []
    bench.hurry()

    def lose_it(action):
        if action == "off" and bench.switching.count("off") == 2 and len(tries) < failures:
            tries.append(action)
            return trouble(bench.supply)
        return None

    bench.supply.trouble = lose_it
    report = verify(bench.profile, "sim")
    if failures == 1:
        assert (report.verdict, bench.switching[-1]) == ("passed", "off")
    else:
        assert report.verdict == "incomplete"
        assert "turn it off by hand" in report.error
    assert ("read_output" in bench.heard) == (own != NO_QUEUE)


def test_a_supply_that_does_not_know_our_query_is_confirmed_by_its_rail(wired):
    bench = wired(loopback.SINGLE)
    bench.hurry()
    del bench.supply.commands["read_output"]
    assert verify(bench.profile, "sim").verdict == "passed"
    assert bench.supply.messages.count("OUTP?") == 1


def test_a_live_output_into_a_short_is_not_taken_for_off(wired):
    bench = wired(loopback.SIGLENT)
    bench.hurry()
    bench.supply.trouble = {"off": "", "read_voltage": "0.02", "read_current": "1.0"}.get
    assert "gives 0.02 V and 1 A" in verify(bench.profile, "sim").error


@pytest.mark.parametrize(
    ("answer", "amperes"),
    [("512mA", 0.512), ("512.0 MA", 0.512), ("0.512A", 0.512), ("+5.12E-01 ADC", 0.512)]
    + [("40 uA", 40e-6), ("512mA>", 0.512), ("0.512 SCPI>", 0.512), ("0.512\r\0", 0.512)],
)
def test_a_reading_with_its_unit_or_a_prompt(wired, answer, amperes):
    bench = wired()
    bench.supply.trouble = lambda action: answer
    with closing(ScpiInstrument(bench.profile.instruments.supply)) as instrument:
        assert instrument.measure("read_current") == pytest.approx(amperes)


@pytest.mark.parametrize("ending", ["\r\n> ", "\r\n=>\r\n", "\nSCPI>"])
def test_a_prompt_after_each_line_is_no_part_of_the_next_answer(wired, ending):
    bench = wired()
    bench.supply.ending = bench.meter.ending = ending
    assert verify(bench.profile, "sim").verdict == "passed"


def test_a_profiles_several_lines_stay_several_commands(wired):
    own = '[instruments.supply.commands]\nread_current = "INST:NSEL {channel}\\nMEAS:CURR?"'
    bench = wired(loopback.STANDARD, add=own)
    assert verify(bench.profile, "sim").verdict == "passed"
    assert "MEAS:CURR?" in bench.supply.messages


def test_the_supply_is_sent_its_off_even_if_its_setup_is_refused(wired):
    bench = wired(add='[instruments.supply.commands]\nsetup = "REMOTE"')
    assert "after REMOTE" in verify(bench.profile, "sim").error
    assert bench.switching == ["off"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_signals_turn_the_supply_off_even_if_they_keep_coming(wired, mocker, tmp_path, number):
    bench = wired()
    switch = Supply.turn_off
    again = lambda supply: (signal.raise_signal(number), switch(supply))  # noqa: E731

    def stop(profile):
        mocker.patch.object(Supply, "turn_off", again)
        signal.raise_signal(number)

    mocker.patch.object(_plan, "_restart", stop)
    result = cli("verify", saved(bench.profile, tmp_path), *SIM)
    assert result.exit_code == 2
    assert "stopped by" in result.stderr
    assert bench.switching[-2:] == ["on", "off"]


def test_a_signal_waits_for_the_supply_and_then_ends_a_users_program(wired):
    bench = wired()
    late = lambda action: os.kill(os.getpid(), signal.SIGTERM)  # noqa: E731
    with pytest.raises(SystemExit, match="SIGTERM"), open_bench(bench.profile, "sim"):
        bench.supply.trouble = late
    assert (bench.switching[-1], signal.getsignal(signal.SIGTERM)) == ("off", signal.SIG_DFL)


def test_a_board_that_is_not_there_is_never_powered(wired, tmp_path):
    bench = wired()
    report = verify(bench.profile, port=str(tmp_path / "ttyACM9"))
    assert "no such port" in report.error
    assert bench.switching == ["off", "off"]


def test_an_instrument_that_is_off_or_misnamed():
    with loopback.Loopback(loopback.RIGOL, []) as gone:
        profile = edited(PRODUCTION, (SHIPPED, gone.resource))
        gone.shutdown()
        gone.socket.shutdown(2)  # it keeps the port, and refuses connections
        assert f"no connection to the supply at {gone.resource}" in verify(profile).error
    with pytest.raises(InputError, match="instruments.supply.resource: .*no VISA resource"):
        verify(edited(PRODUCTION, (SHIPPED, "the blue one")))
