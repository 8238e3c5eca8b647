"""Reaching a board, real or modelled, and the device on it."""

from ._agent import Agent
from ._hold import held_device
from ._hosts import LocalHost, RemoteDevice, SerialHost, check_steps, raise_failure
from ._install import install, lend_driver
from ._repl import Repl
from ._settings import DeviceSettings, PinFor, device_settings, example_lines
from ._virtual import FAULTS, SimulatedAgent, emulated_board, scene_for, simulator_for
