"""Raspberry Pi only, not for a microcontroller: the light in Home Assistant, through MQTT.

In the manual's virtual environment: pip install "paho-mqtt>=2", and then

    python tps61xx_pi_mqtt.py BROKER --chip TPS61165 --pin 18

Or name a profile with --board. If the broker wants a login, set MQTT_USER and MQTT_PASSWORD.
Home Assistant finds the light by itself, and follows what the shell does to it too.
"""

import argparse
import json
import os
import re
import socket
import time

from paho.mqtt import client as mqtt

from tps61xx import TPS61xxError
from tps61xx_hil import BoardError
from tps61xx_hil.holder import Light

SCALE = 255  # Home Assistant's brightness is a slider's position, and so our lightness
POLL_S = 0.5

parser = argparse.ArgumentParser(description="Show the light in Home Assistant.")
parser.add_argument("broker")
parser.add_argument("--port", type=int, default=1883)
parser.add_argument("--name", default=socket.gethostname(), help="one for each light")
parser.add_argument("--board")
parser.add_argument("--chip")
parser.add_argument("--pin", type=int)
parser.add_argument("--target", default="board")
options = parser.parse_args()

light = Light(options.board, chip=options.chip, pin=options.pin, target=options.target)
name = re.sub(r"[^A-Za-z0-9_-]", "_", options.name)  # all that a discovery topic allows
topic = f"tps61xx/{name}"
discovery = {
    "schema": "json",
    "name": "Backlight",
    "unique_id": f"tps61xx_{name}",
    "device": {"identifiers": [f"tps61xx_{name}"], "name": options.name},
    "command_topic": f"{topic}/set",
    "state_topic": f"{topic}/state",
    "availability_topic": f"{topic}/availability",
    "brightness": True,
    "supported_color_modes": ["brightness"],
    "flash": False,
    "transition": False,
}
published = {}


def on_connect(client, userdata, flags, reason, properties):
    if reason.is_failure:
        print("The broker refused:", reason)
        return
    client.subscribe(discovery["command_topic"])
    client.publish(f"homeassistant/light/tps61xx_{name}/config", json.dumps(discovery), retain=True)
    published.clear()  # the broker may have restarted


def on_message(client, userdata, message):
    try:
        command = json.loads(message.payload)
        if command["state"] == "OFF":
            light.off()
        elif command["state"] != "ON":
            raise ValueError("the state must be ON or OFF")
        elif "brightness" in command:
            light.lightness = command["brightness"] / SCALE
        else:
            light.on()
    except (ValueError, TypeError, KeyError, BoardError, TPS61xxError) as error:
        print("Could not obey", message.payload, error)


def publish_if_new(key, payload):
    if published.get(key) != payload:
        published[key] = payload
        client.publish(discovery[key], payload, retain=True)


def state_now():
    try:
        status = light.get()
    except BoardError:  # no holder runs, and the next command will start one
        return {"state": "OFF"}
    if not status.is_on:
        return {"state": "OFF"}
    brightness = max(1, round(status.lightness * SCALE))
    return {"state": "ON", "color_mode": "brightness", "brightness": brightness}


client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
client.on_connect = on_connect
client.on_message = on_message
client.username_pw_set(os.environ.get("MQTT_USER"), os.environ.get("MQTT_PASSWORD"))
client.will_set(discovery["availability_topic"], "offline", retain=True)
client.connect_async(options.broker, options.port)  # it tries until the broker is there
client.on_connect_fail = lambda client, userdata: print("Cannot reach", options.broker)
client.loop_start()

while True:
    publish_if_new("state_topic", json.dumps(state_now()))
    publish_if_new("availability_topic", "online")
    time.sleep(POLL_S)
