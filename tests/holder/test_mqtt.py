"""The MQTT example, against a real broker, with the messages that Home Assistant documents."""

import json
import queue
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from helpers import ROOT
from tps61xx_hil.holder import Light

mqtt = pytest.importorskip("paho.mqtt.client")
MOSQUITTO = shutil.which("mosquitto") or shutil.which("/usr/sbin/mosquitto")
EXAMPLE = ROOT / "examples/tps61xx_pi_mqtt.py"


def started(stack, *command, **options):
    process = stack.enter_context(subprocess.Popen(command, **options))
    stack.callback(process.kill)
    return process


def start_broker(stack, folder):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (settings := folder / "broker.conf").write_text(
        f"listener {port} 127.0.0.1\nallow_anonymous true"
    )
    broker = started(stack, MOSQUITTO, "-c", settings, stderr=subprocess.PIPE, text=True)
    assert any("running" in line for line in broker.stderr)
    return port


@pytest.mark.skipif(not MOSQUITTO, reason="needs mosquitto")
def test_home_assistant_finds_sets_and_follows_the_light(tmp_path):
    light, messages = Light("pi-tps61165", target="sim"), queue.Queue()

    def next_on(topic):
        while not mqtt.topic_matches_sub(topic, (message := messages.get(timeout=60)).topic):
            pass
        return message.payload.decode()

    with ExitStack() as stack:
        port = start_broker(stack, tmp_path)
        assistant = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        assistant.on_message = lambda client, userdata, message: messages.put(message)
        assistant.connect("127.0.0.1", port)
        assistant.subscribe("#")
        assistant.loop_start()
        stack.callback(assistant.loop_stop)
        stack.callback(assistant.disconnect)
        naming = ("--board", "pi-tps61165", "--target", "sim", "--name", "hall #1")
        example = started(stack, sys.executable, EXAMPLE, "127.0.0.1", f"--port={port}", *naming)
        found = json.loads(next_on("homeassistant/light/tps61xx_hall__1/config"))
        assert found["schema"] == "json"
        assert found["supported_color_modes"] == ["brightness"]
        assert next_on(found["availability_topic"]) == "online"

        def state_after(*payloads):
            for payload in payloads:
                assistant.publish(found["command_topic"], payload)
            return json.loads(next_on(found["state_topic"]))

        lit = {"state": "ON", "color_mode": "brightness", "brightness": 51}
        assert state_after('{"state": "ON", "brightness": 51}') == lit
        assert light.lightness == pytest.approx(0.2)
        bad = ("ON", "[]", "{}", '{"state": 1}', '{"state": "ON", "brightness": 999}', b"\xff")
        assert state_after(*bad, '{"state": "OFF"}') == {"state": "OFF"}
        assert not light.is_on
        assert state_after('{"state": "ON"}')["state"] == "ON"
        assert light.lightness == pytest.approx(0.2, abs=0.02)
        light.set("100%")
        assert state_after()["brightness"] == 255
        example.kill()
        assert next_on(found["availability_topic"]) == "offline"


def test_the_example_compiles_as_all_that_ships_to_boards_must(tmp_path):
    pytest.importorskip("mpy_cross")
    subprocess.run([sys.executable, "-m", "mpy_cross", "-o", tmp_path / "out", EXAMPLE], check=True)
