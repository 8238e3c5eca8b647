"""`tps61xx run` on programs that have a screen, a network, buttons and MicroPython's dialect."""

import json
import socket
import sys
import textwrap
from importlib.util import find_spec

import pytest

from helpers import cli
from tps61xx_hil import Simulator

LIGHT = "TPS61165(15).code = 14"


@pytest.fixture
def run(tmp_path):
    def run(source, *options, board="pico-tps61165"):
        path = tmp_path / "main.py"
        path.write_text("from tps61xx import *\nimport time\n" + textwrap.dedent(source))
        return cli("run", board, path, *options)

    return run


@pytest.fixture
def passes(run):
    """Gives the JSON of a program that must end well, and then lights the chip."""

    def passes(source):
        result = run(f"{textwrap.dedent(source)}\n{LIGHT}", "--json")
        assert result.exit_code == 0, result.stderr
        assert codes(result) == [14]
        return json.loads(result.stdout)

    return passes


def codes(result):
    return [frame["code"] for frame in json.loads(result.stdout)["frames"]]


def needs(module):
    return pytest.mark.skipif(not find_spec(module), reason=f"{module} is in the extra `dev`")


PANEL = """
    import framebuf
    from machine import SPI, Pin

    class Panel(framebuf.FrameBuffer):
        def __init__(self, backlight):
            self.spi, self.select = SPI(1, 40_000_000, sck=Pin(10)), Pin(9, Pin.OUT)
            self.pixels = bytearray(160 * 80 * 2)
            super().__init__(self.pixels, 160, 80, framebuf.RGB565)
            backlight.freq(1000)
            backlight.duty_u16(16384)

        def clear(self):
            super().fill(0)
            self.spi.write(self.pixels)

    panel = Panel(TPS61165(15).as_pwm())
    panel.clear()
    panel.text("ready", 0, 0, 0xFFFF)
"""


def test_a_frame_buffers_panel_lights_and_what_did_nothing_is_listed(run):
    result = run(PANEL, "--json")
    assert (result.exit_code, codes(result)) == (0, [14])
    assert json.loads(result.stdout)["inert"] == ["framebuf", "machine.SPI"]
    assert "did nothing: framebuf, machine.SPI." in run(PANEL).words


def test_a_misspelt_method_of_the_panel_is_an_error(run):
    result = run(PANEL + "    panel.set_backlihgt(1)")
    assert result.exit_code == 1
    assert "no attribute 'set_backlihgt'" in result.words


@needs("adafruit_rgb_display")
def test_adafruits_rgb_display(run):
    source = """
        import board, digitalio
        from adafruit_rgb_display import color565, st7789

        pins = (digitalio.DigitalInOut(pin) for pin in (board.D24, board.CE0, board.D25))
        display = st7789.ST7789(board.SPI(), *pins, width=135, height=240)
        display.fill(color565(255, 0, 0))
        assert display.pixel(3, 4) == 0
        backlight = TPS61165(15).as_pin()
        backlight.switch_to_output()
        backlight.value = True
    """
    result = run(source, "--json")
    assert (result.exit_code, codes(result)) == (0, [31]), result.stderr
    assert json.loads(result.stdout)["inert"] == ["board.SPI"]


DISPLAYIO = """
    import board, busio, displayio, fourwire
    from adafruit_st7789 import ST7789

    displayio.release_displays()
    bus = fourwire.FourWire(busio.SPI(board.GP10, board.GP11), command=board.GP8)
    display = ST7789(bus, width=320, height=170, {})
    display.root_group = group = displayio.Group()
    palette = displayio.Palette(1)
    palette[0] = 0x00FF00
    group.append(displayio.TileGrid(displayio.Bitmap(8, 8, 1), pixel_shader=palette))
    assert (display.width, palette[0]) == (320, 0x00FF00)
    assert isinstance(group, displayio.Group)
"""


@needs("adafruit_st7789")
def test_adafruits_st7789_on_displayio(passes):
    verdict = passes(DISPLAYIO.format("rotation=90"))
    assert verdict["inert"] == ["busdisplay", "busio", "displayio", "fourwire"]
    assert "adafruit_st7789" not in sys.modules  # its base class is a stand-in


@needs("adafruit_st7789")
@pytest.mark.parametrize(
    ("pin", "words"),
    [("board.GP15", "off the chip's GPIO 15"), ("TPS61165(15).as_pin()", "only a real pin")],
)
def test_displayio_must_not_be_given_the_light(run, pin, words):
    result = run(DISPLAYIO.format(f"backlight_pin={pin}"))
    assert result.exit_code == 1
    assert words in result.words


@pytest.mark.parametrize(
    ("source", "inert"),
    [
        ("import framebuf, network, busio", []),
        ("assert I2C(0).readfrom_mem(0x3C, 0, 2, addrsize=8) == bytes(2)", ["machine.I2C"]),
        ("assert SoftSPI().read(3, 0xFF) == bytes(3)", ["machine.SoftSPI"]),
        ("u = UART(0); assert not (u.any() or u.read() or u.readline())", ["machine.UART"]),
        ("assert RTC().datetime() == (2021, 1, 1, 4, 0, 0, 0, 0)", ["machine.RTC"]),
        ("WDT(timeout=10).feed(); time.sleep(1)", ["machine.WDT"]),
        ("from neopixel import NeoPixel; NeoPixel(Pin(2), 8).write()", ["neopixel"]),
        ("import rp2\n@rp2.asm_pio()\ndef blink(): wrap()\nrp2.StateMachine(0, blink)", ["rp2"]),
        ("import st7789\nt = st7789.ST7789(rotation=1)\nt.rotation(1 // t.width())", ["st7789"]),
        ("import analogio, board; assert analogio.AnalogIn(board.LIGHT).value == 0", []),
        ("import board\nwhile not board.I2C().try_lock(): pass", ["board.I2C"]),
        ("PWM(Pin(2), freq=440, duty=512).duty_ns(1000); ADC(26).atten(ADC.ATTN_11DB)", []),
    ],
)
def test_what_has_no_bearing_on_the_light(passes, source, inert):
    assert passes(f"from machine import *\n{source}")["inert"] == inert


@pytest.mark.parametrize("module", ["framebuff", "umqtt.simpel", "ujsno"])
def test_a_misspelt_module_is_an_error(run, module):
    result = run(f"import {module}\n{LIGHT}")
    assert result.exit_code == 1
    assert "ModuleNotFoundError" in result.words


def test_the_programs_own_file_takes_the_place_of_a_stand_in(passes, tmp_path):
    (tmp_path / "wifi.py").write_text("NAME = 'home'")
    assert passes("import wifi; assert wifi.NAME == 'home'")["inert"] == []


@pytest.fixture
def listener():
    """A port on loopback, to which nothing may connect."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield server.getsockname()[1]
        with pytest.raises(BlockingIOError):
            server.accept()


def test_wifi_connects_and_no_stand_in_reaches_the_network(passes, listener):
    verdict = passes(f"""
        import asyncio, json, network, ntptime, requests, socket, socketpool, urequests, wifi
        from umqtt.simple import MQTTClient

        wlan = network.WLAN(network.STA_IF)
        wlan.connect("home", "secret")
        assert wlan.isconnected() and wlan.status() == network.STAT_GOT_IP
        print("at " + wlan.ifconfig()[0])
        ntptime.host, address = "127.0.0.1", ("127.0.0.1", {listener})
        ntptime.settime()
        for client in (requests, urequests):
            reply = client.get("http://%s:%d/" % address)
            assert reply.json()["main"]["temp"] == json.loads(reply.text)["wind"][0] == 0
        MQTTClient("light", *address).connect()
        for sockets in (socket, socketpool.SocketPool(wifi.radio)):
            with sockets.socket() as line:
                line.connect(address)
                assert line.recv(10) == b""

        async def main():
            reader, writer = await asyncio.open_connection(*address)
            await writer.drain()
            assert not await reader.readline()
            server = await asyncio.create_task(asyncio.start_server(print, *address))
            ended, _ = await asyncio.wait([asyncio.create_task(server.wait_closed())], timeout=1)
            assert not ended

        asyncio.run(main())
    """)
    listed = "asyncio.open_connection network ntptime requests socket socketpool umqtt"
    assert set(verdict["inert"]) >= set(listed.split())


def test_nor_does_a_library_that_has_the_real_socket(run, listener):
    result = run(f"import http.client as h; h.HTTPConnection('127.0.0.1', {listener}).connect()")
    assert result.exit_code == 1
    assert "off this computer's network" in result.words
    result = run(f"import http.client as h; h.socket.socket().connect(('127.0.0.1', {listener}))")
    assert "off this computer's network" in result.words


def test_a_server_waits_for_a_client_as_long_as_it_asked_to(run):
    source = f"""
        import socket
        server = socket.socket()
        server.settimeout(2)
        try:
            server.accept()
        except OSError:
            {LIGHT}
        server.setblocking(True)
        server.accept()
    """
    result = run(source, "--json")
    assert result.exit_code == 0
    assert json.loads(result.stdout)["frames"][0]["time"] == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize(
    "source",
    [
        "assert const(3) == 3",
        "import ujson, uos, ure, ustruct, ubinascii, urandom, uasyncio\nujson.dumps(1)",
        "import gc; gc.collect(); assert gc.mem_free() > gc.mem_alloc() > 0",
        "import io, sys\nsys.print_exception(KeyError(), to := io.StringIO())\n"
        "assert 'KeyError' in to.getvalue()",
        "import utime; assert tuple(utime.localtime(86400)) == (1970, 1, 2, 0, 0, 0, 4, 2)",
        "import utime; assert '{:d}'.format(utime.time() - utime.mktime(utime.gmtime())) == '0'",
        "import board; assert len(time.localtime()) == 9",
        "import ustruct; assert ustruct.pack('>HH', -1, 65537) == b'\\xff\\xff\\x00\\x01'",
        """
        class Glyphs:
            @micropython.viper
            @staticmethod
            def widen(source: ptr8, count: uint):
                result = bytearray(4)
                words = ptr16(result)
                for n in range(count):
                    words[n] = source[n] << 12
                ptr32(0x40014000)[0] = 1
                return result

        assert micropython.native(Glyphs().widen)(b"\\x01\\xff", 2) == b"\\x00\\x10\\x00\\xf0"
        """,
    ],
)
def test_micropythons_dialect(passes, source):
    passes(source)


def test_the_dialect_ends_with_the_simulator():
    with Simulator().as_board():
        assert eval("const(1)") == 1
    with pytest.raises(NameError):
        eval("const(1)")
    assert __import__("socket") is socket


def test_mixed_tabs_are_said_to_be_cpythons_objection(run):
    result = run("if 1:\n\tx = 1\n        y = 2")
    assert result.exit_code == 1
    assert "TabError" in result.words
    assert "MicroPython takes" in result.words


@pytest.mark.parametrize(
    "other", ["TPS61165(13)", "TPS61165(13, ack=True)", "TPS61163A(13, None, ack=True)"]
    + ["TPS61165(13, mode='pwm')", "TPS61183(13, 12)"]
)  # fmt: skip
def test_another_light_works_and_is_not_judged(passes, other):
    verdict = passes(f"other = {other}\nother.fade(0.5, 0.1)\nassert other.is_on")
    assert 13 in verdict["other_lights"]


@pytest.mark.parametrize(
    ("board", "source", "words"),
    [
        ("pico-tps61165", "TPS61165(13).on()", "never raised GPIO 15"),
        ("pico-tps61183", "TPS61183(15, 12).on()", "never raised GPIO 14"),
    ],
)
def test_a_mistyped_pin_cannot_pass(run, board, source, words):
    result = run(source, board=board)
    assert result.exit_code == 2
    assert words in result.words
    assert "Not judged" in result.words


BUTTON = """
    from machine import Pin
    led, key = TPS61165(15), Pin(12, Pin.IN, Pin.{})
    idle = key.value()
    while True:
        led.code = 0 if key.value() == idle else 14
        time.sleep(0.01)
"""


@pytest.mark.parametrize("pull", ["PULL_UP", "PULL_DOWN"])
def test_a_press_goes_against_the_pull(run, pull):
    result = run(BUTTON.format(pull), "--press", "12@1", "--press", "gp12@12500ms", "--json")
    events = json.loads(result.stdout)["events"]
    times = [event["time"] for event in events if event["kind"] in ("start-up", "shutdown")]
    assert times == pytest.approx([1, 1.2, 12.5, 12.7], abs=0.02)


def test_a_press_reaches_an_interrupt_after_the_script_has_ended(run):
    source = "from machine import Pin\nled = TPS61165(15)\n"
    source += "Pin(12, Pin.IN, Pin.PULL_UP).irq(lambda _: led.on(), Pin.IRQ_FALLING)"
    assert codes(run(source, "--press", "12@3", "--json")) == [31]
    assert "--press 12@1" in run(source).words


def test_a_press_is_suggested_only_if_a_pin_was_read(run):
    result = run(BUTTON.format("PULL_UP"))
    assert result.exit_code == 2
    assert "--press 12@1" in result.words
    assert "--press" not in run("from machine import Pin; Pin(2, Pin.OUT).value()").words


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--press 12", "GPIO@SECONDS"),
        ("--press key@1", "GPIO@SECONDS"),
        ("--press 12@-1", "GPIO@SECONDS"),
        ("--press 15@1", "no free GPIO"),
        ("--press 12@3 --seconds 2", "raise --seconds"),
        ("--seconds 1e12", "must be at most"),
    ],
)
def test_a_wrong_call(run, options, words):
    result = run(LIGHT, *options.split())
    assert result.exit_code == 2
    assert words in result.words
    assert "Traceback" not in result.words


def test_a_file_saved_as_utf_16(tmp_path):
    (tmp_path / "main.py").write_text(LIGHT, "utf-16")
    result = cli("run", "pico-tps61165", tmp_path / "main.py")
    assert result.exit_code == 2
    assert "as UTF-8" in result.words


@pytest.mark.parametrize(("mode", "words"), [("easyscale", "code 14"), ("pwm", "20 kHz")])
def test_the_timeline_is_given_after_an_exception(run, mode, words):
    result = run(f"TPS61165(15, mode={mode!r}).brightness = 0.25\n1 / 0")
    assert result.exit_code == 1
    assert "ZeroDivisionError" in result.words
    assert words in result.words


@pytest.mark.parametrize("source", ["import alarm", "import machine; machine.deepsleep()", "def ("])
def test_advice_points_to_the_emulator_only_for_a_pico(run, source):
    assert "--target emulator" in run(source).words
    words = run(source, board="esp32-tps61165").words
    assert "--target emulator" not in words
    assert "on the board itself" in words
