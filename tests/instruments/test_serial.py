"""Supplies on a serial port, through real PyVISA and a pseudo-terminal."""

import os
import re
import select
import termios
import threading
import tty
from contextlib import ExitStack, closing

import pytest

from benches import SUPPLY, edited
from instruments import loopback
from tps61xx_hil import BoardError, InputError
from tps61xx_hil._instruments import ScpiInstrument, Supply

pytestmark = pytest.mark.usefixtures("quick_visa")


class SerialSupply:
    """Into 10 ohm, and left on at 12 V. At another baud rate it hears nothing."""

    def __init__(self, identity):
        self.identity, self.heard = identity, []
        self.volts, self.amperes, self.is_on = 12.0, 3.0, True
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        self.resource, self._is_open = f"ASRL{os.ttyname(self._theirs)}::INSTR", True
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def close(self):
        self._is_open = False
        self._thread.join()
        os.close(self._ours)
        os.close(self._theirs)

    def _serve(self):
        while self._is_open:
            if select.select([self._ours], [], [], 0.02)[0]:
                data = os.read(self._ours, 1000).decode()
                if termios.tcgetattr(self._theirs)[5] == self.BAUD:
                    for command in re.findall(self.COMMAND, data, re.S):
                        self.heard.append(command)
                        os.write(self._ours, self.answer(command).encode("latin-1"))


class Korad(SerialSupply):
    """No terminator either way, no error queue, and values of a fixed width."""

    BAUD, KEYS = termios.B9600, 'termination = ""'
    COMMAND = r"\*IDN\?|[VI]OUT\d\?|OUT\d|[VI]SET\d:[\d.]{5}|.+"

    def answer(self, command):
        if setting := re.fullmatch(r"([VI])SET\d:(.{5})", command):
            setattr(self, "volts" if setting[1] == "V" else "amperes", float(setting[2]))
        self.is_on = {"OUT0": False, "OUT1": True}.get(command, self.is_on)
        volts = self.volts if self.is_on else 0
        answers = {"*IDN?": self.identity, "VOUT?": f"{volts:05.2f}", "IOUT?": f"{volts / 10:.3f}"}
        return answers.get(re.sub(r"\d", "", command), "")


class Owon(SerialSupply):
    """SCPI with no error queue and no channels. It answers ERR to what it does not know."""

    BAUD, KEYS, COMMAND = termios.B115200, "baud_rate = 115200", r"(.+?)\n"

    def answer(self, command):
        name, _, value = command.partition(" ")
        if name in ("VOLT", "CURR", "OUTP"):
            setattr(self, {"V": "volts", "C": "amperes", "O": "is_on"}[name[0]], float(value))
            return ""
        volts = self.volts if self.is_on else 0
        answers = {"*IDN?": self.identity, "MEAS:VOLT?": volts, "MEAS:CURR?": volts / 10}
        return f"{(answers | {'OUTP?': 'ON' if self.is_on else 'OFF'}).get(name, 'ERR')}\r\n"


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def keys_for(resource, lines, channel=1):
    table = SUPPLY.replace("none", resource).replace("= 1", f"= {channel}")
    return edited("pico-tps61165", add=table + lines).instruments.supply


@pytest.mark.parametrize(
    ("kind", "identity"), [(Korad, "KORADKA3005PV2.0\xbc"), (Owon, "OWON,SPE6103,1,FV:V3.7.0")]
)
def test_it_is_turned_off_set_read_and_turned_off(stack, kind, identity):
    device = stack.enter_context(closing(kind(identity)))
    keys = keys_for(device.resource, kind.KEYS)
    supply = Supply(keys, stack.enter_context(closing(ScpiInstrument(keys))), 4.5, 5.5)
    supply.prepare()
    assert not device.is_on
    assert (device.volts, device.amperes) == (4.5, 2)
    supply.turn_on()
    assert supply.read() == (4.5, 0.45)
    supply.turn_off()
    assert not device.is_on
    assert not re.search("SYST|INST|\n", "".join(device.heard))


@pytest.mark.parametrize(
    ("identity", "command"),
    [
        ("TENMA 72-2540 V5.8 SN:03354104", "VSET1:04.50"),
        ("VELLEMANLABPS3005DV2.0", "VSET1:04.50"),
        ("RND 320-KD3005P V4.2", "VSET1:04.50"),
        ("S-LS-31 V2.0", "VSET1:04.50"),
        ("KORAD KA3305P V5.8", "VSET2:04.50"),  # which has several outputs
    ],
)
def test_a_korad_under_any_name(stack, identity, command):
    device = stack.enter_context(closing(Korad(identity)))
    with closing(ScpiInstrument(keys_for(device.resource, Korad.KEYS, channel=2))) as instrument:
        instrument.send("set_voltage", volts=4.5)
        instrument.measure("read_voltage")
    assert instrument.identity == identity
    assert device.heard[:2] == ["*IDN?", command]


@pytest.mark.parametrize("kind", [Korad, Owon])
def test_a_missing_setting_of_the_port_is_named(stack, kind):
    device = stack.enter_context(closing(kind("ANY")))
    with pytest.raises(BoardError, match="its baud_rate or termination"):
        ScpiInstrument(keys_for(device.resource, 'timeout = "100 ms"'))


def test_a_port_that_is_not_there(tmp_path):
    with pytest.raises(BoardError, match="cannot open the supply at ASRL"):
        ScpiInstrument(keys_for(f"ASRL{tmp_path}/ttyUSB9::INSTR", ""))


def test_a_termination_is_sent_as_it_is_written(stack):
    device = stack.enter_context(closing(Owon("OWON,P4305,1,FV:V1.8.0")))
    device.answer = lambda command: f"{device.identity}\r\n"
    ScpiInstrument(keys_for(device.resource, f'{Owon.KEYS}\ntermination = "\\r\\n"')).close()
    assert device.heard == ["*IDN?\r"]
    with pytest.raises(InputError, match="termination: must be .* in double quotes"):
        keys_for(device.resource, "termination = '\\n'")


def test_the_profiles_visa_library_comes_before_pyvisas_own_setting(stack, monkeypatch):
    server = stack.enter_context(loopback.Loopback(loopback.RIGOL, []))
    monkeypatch.setenv("PYVISA_LIBRARY", "@absent")
    with pytest.raises(InputError, match="cannot load VISA .*pyvisa_absent"):
        ScpiInstrument(keys_for(server.resource, ""))
    ScpiInstrument(keys_for(server.resource, 'visa_library = "@py"\nbaud_rate = 9600')).close()
    assert server.messages[0] == "*IDN?"


def test_another_fixtures_error_is_not_taken_for_a_rejected_channel(stack):
    server = stack.enter_context(loopback.Loopback(loopback.STANDARD, []))
    server.commands["select"], errors = "INST:NSEL 1", ['-222,"Data out of range"']
    server.trouble = lambda action: server.errors.append(errors.pop()) if errors else None
    with closing(ScpiInstrument(keys_for(server.resource, ""))) as instrument:
        instrument.send("off")
    assert "INST:NSEL 1;:OUTP 0" in server.messages
