"""The supply and the multimeter through real PyVISA, on loopback, with the model behind them."""

import signal
from contextlib import ExitStack

import pytest

from benches import PRODUCTION, SIM, edited, saved
from helpers import cli
from instruments import loopback
from tps61xx_hil import InputError
from tps61xx_hil._instruments import ScpiInstrument, Supply, _scpi
from tps61xx_hil.profile import parse_profile
from tps61xx_hil.rig import _plan, open_bench, verify

pytestmark = pytest.mark.usefixtures("default_signals")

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
    mocker.patch.object(_scpi, "_SIGLENT_PAUSE_S", 0.001)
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
    heard = [action for action in bench.heard if action != "select"]
    assert heard[:4] == ["off", "set_limit 1", "set_voltage 4.5", "configure VOLT 0.4"]
    assert {action for action in heard if "set_" in action} == {
        "set_limit 1",
        "set_voltage 4.5",
        "set_voltage 5.5",
    }
    assert bench.switching[-3:] == ["off", "on", "off"]
    if model == loopback.STANDARD:
        supplys = [
            action for action in bench.heard if action.split()[0] not in ("read", "configure")
        ]
        assert set(supplys[::2]) == {"select"}


@pytest.mark.parametrize(("model", "pauses"), [(loopback.SIGLENT, 2), (loopback.RIGOL, 0)])
def test_a_siglent_is_given_time_after_a_command_and_after_its_errors(wired, mocker, model, pauses):
    instrument = ScpiInstrument(wired(model).profile.instruments.supply)
    sleep = mocker.patch("time.sleep")
    instrument.send("off")
    instrument.close()
    paused_s = sum(call.args[0] for call in sleep.mock_calls)
    assert paused_s == pauses * _scpi._SIGLENT_PAUSE_S


def test_an_older_rigol_meter_is_put_in_the_common_command_set(wired):
    bench = wired(meter=loopback.DM3058)
    assert verify(bench.profile, "sim").verdict == "passed"
    assert bench.heard[3:5] == ["command set", "configure VOLT 0.4"]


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


def test_an_output_that_stays_off_is_not_the_boards_fault(wired):
    bench = wired()
    bench.supply.trouble = lambda action: "" if action == "on" else None
    assert "protection turned the output off" in verify(bench.profile, "sim").error


@pytest.mark.parametrize("failures", [1, 2])
def test_turning_off_is_tried_again_and_a_failure_is_never_a_pass(wired, failures):
    bench, left = wired(), [True] * failures
    bench.hurry()

    def trouble(action):
        if action == "off" and bench.switching.count("off") == 2 and left and left.pop():
            raise ConnectionError

    bench.supply.trouble = trouble
    report = verify(bench.profile, "sim")
    if failures == 1:
        assert (report.verdict, bench.switching[-1]) == ("passed", "off")
    else:
        assert report.verdict == "incomplete"
        assert "turn it off by hand" in report.error


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_signals_turn_the_supply_off_even_if_they_keep_coming(wired, mocker, tmp_path, number):
    bench = wired()
    mocker.patch.object(_plan, "_restart", lambda profile: signal.raise_signal(number))
    switch = Supply.shut_off
    again = lambda supply: (signal.raise_signal(number), switch(supply))  # noqa: E731
    mocker.patch.object(Supply, "shut_off", again)
    result = cli("verify", saved(bench.profile, tmp_path), *SIM)
    assert result.exit_code == 2
    assert "stopped by" in result.stderr
    assert bench.switching[-2:] == ["on", "off"]


def test_a_signal_waits_for_the_supply_and_then_ends_a_users_program(wired, mocker):
    bench, switch = wired(), Supply.shut_off
    late = lambda supply: (signal.raise_signal(signal.SIGTERM), switch(supply))  # noqa: E731
    mocker.patch.object(Supply, "shut_off", late)
    with pytest.raises(SystemExit, match="SIGTERM"), open_bench(bench.profile, "sim"):
        pass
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
