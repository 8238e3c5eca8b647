"""A SCPI instrument on loopback. Like a real one, it queues an error for what it does not know."""

import re
import socket
import socketserver
import threading

NUMBER = r"(?P<value>\d+\.?\d*)"
# By the answer to *IDN?: each command's pattern, for channel 2 where there are several.
MODELS = {
    "Keysight Technologies,E36312A,MY1,2.1": {
        "set_voltage": rf"VOLT {NUMBER}, ?\(@2\)",
        "set_limit": rf"CURR {NUMBER}, ?\(@2\)",
        "on": r"OUTP (1|ON), ?\(@2\)",
        "off": r"OUTP (0|OFF), ?\(@2\)",
        "read_voltage": r"MEAS:VOLT\? \(@2\)",
        "read_current": r"MEAS:CURR\? \(@2\)",
        "read_output": r"OUTP\? \(@2\)",
        "clear": r"OUTP:PROT:CLE \(@2\)",
    },
    "RIGOL TECHNOLOGIES,DP832,DP8C1,00.01.16": {
        "set_voltage": rf":?SOUR2:VOLT {NUMBER}",
        "set_limit": rf":?SOUR2:CURR {NUMBER}",
        "on": r":?OUTP CH2,ON",
        "off": r":?OUTP CH2,OFF",
        "read_voltage": r":?MEAS:VOLT\? CH2",
        "read_current": r":?MEAS:CURR\? CH2",
        "read_output": r":?OUTP\? CH2",
        "clear": ":?OUTP:OCP:CLEAR CH2",
    },
    "Siglent Technologies,SPD3303X,SPD1,1.01": {
        "set_voltage": rf"CH2:VOLT {NUMBER}",
        "set_limit": rf"CH2:CURR {NUMBER}",
        "on": "OUTP CH2,ON",
        "off": "OUTP CH2,OFF",
        "read_voltage": r"MEAS:VOLT\? CH2",
        "read_current": r"MEAS:CURR\? CH2",
    },
    "Agilent Technologies,N5767A,US1,A.05": {
        "set_voltage": f"VOLT {NUMBER}",
        "set_limit": f"CURR {NUMBER}",
        "on": "OUTP 1",
        "off": "OUTP 0",
        "read_voltage": r"MEAS:VOLT\?",
        "read_current": r"MEAS:CURR\?",
        "read_output": r"OUTP\?",
        "clear": "OUTP:PROT:CLE",
    },
    "Keysight Technologies,34461A,MY2,A.03": {
        "configure": rf"CONF:(?P<function>VOLT|CURR):DC {NUMBER}",
        "read": r"READ\?",
    },
}
KEYSIGHT, RIGOL, SIGLENT, SINGLE, MULTIMETER = MODELS
MODELS[STANDARD := "HEWLETT-PACKARD,E3631A,0,2.1"] = MODELS[SINGLE] | {"select": "INST:NSEL 2"}
MODELS[DM3058 := "Rigol Technologies,DM3058,DM1,01.01"] = MODELS[MULTIMETER] | {
    "command set": "CMDSET AGILENT"
}


class Loopback(socketserver.ThreadingTCPServer):
    """`behind` is a simulated instrument. `trouble(action)` may answer in its place."""

    daemon_threads = True

    def __init__(self, identity, heard):
        super().__init__(("127.0.0.1", 0), _Connection)
        self.identity, self.heard, self.commands = identity, heard, dict(MODELS[identity])
        self.resource = f"TCPIP::127.0.0.1::{self.server_address[1]}::SOCKET"
        self.errors = ['-410,"Query INTERRUPTED"']  # from its last user
        self.messages, self.ending = [], "\n"
        self.behind, self.trouble = None, lambda action: None
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()

    def answer(self, message):
        self.messages.append(message)
        return [self._answer(line) for line in message.split(";:")][-1]

    def _answer(self, line):
        if line == "*IDN?":
            return self.identity
        if line == "SYST:ERR?":
            fine = "0  No Error" if self.identity == SIGLENT else '+0,"No error"'
            return self.errors.pop(0) if self.errors else fine
        for action, pattern in self.commands.items():
            if match := re.fullmatch(pattern, line):
                return self._do(action, match.groupdict())
        self.errors.append('-113,"Undefined header"')
        return None

    def _do(self, action, fields):
        if (answer := self.trouble(action)) is not None:
            return answer or None
        if action.startswith("read"):
            self.heard.append(action)
            return f"{self.behind.measure(action) if self.behind else 0:+.8E}"
        self.heard.append(" ".join([action, *fields.values()]))
        names = {"set_voltage": "volts", "set_limit": "amperes", "configure": "range"}
        if self.behind and action in (*names, "on", "off"):
            if "value" in fields:
                fields[names[action]] = float(fields.pop("value"))
            self.behind.send(action, **fields)
        return None


class _Connection(socketserver.StreamRequestHandler):
    def handle(self):
        try:
            for line in self.rfile:
                if hasattr(socket, "TCP_QUICKACK"):  # or each command with no answer costs 40 ms
                    self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
                if answer := self.server.answer(line.decode().strip()):
                    self.wfile.write((answer + self.server.ending).encode())
        except ConnectionError:  # which `trouble` raises to hang up
            pass
