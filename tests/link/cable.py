"""A USB cable: a pseudo-terminal that leads to a board's socket, and can let its user down."""

import os
import select
import socket
import threading
import time
import tty
from contextlib import contextmanager, suppress


class Cable:
    """`to_board` and `to_computer` see each packet, and return what arrives of it."""

    def __init__(self, board):
        self._board = board
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.port = os.ttyname(self._slave)
        self.to_board = self.to_computer = lambda packet: packet
        self._is_plugged = True
        self._thread = threading.Thread(target=self._carry)
        self._thread.start()

    def _carry(self):
        with suppress(ConnectionError):
            while self._is_plugged:
                ready = select.select([self._master, self._board], [], [], 0.02)[0]
                if self._master in ready:
                    self._board.sendall(self.to_board(os.read(self._master, 4096)))
                if self._board in ready:
                    with suppress(BlockingIOError):  # nobody reads
                        os.write(self._master, self.to_computer(self._board.recv(1024)))
        os.close(self._master)

    def deafen(self, seconds):
        """Lose what is sent for a while, from the first byte on."""
        times_s = []

        def lose(packet):
            times_s.append(time.monotonic())
            return packet if times_s[-1] - times_s[0] > seconds else b""

        self.to_board = lose

    def unplug(self):
        self._is_plugged = False

    def close(self):
        self.unplug()
        self._thread.join()
        os.close(self._slave)


def spoiling(*counts, into=None):
    """For a cable's way: changes the bytes with these numbers, and lists those it has reached."""
    passed = 0

    def spoil(packet):
        nonlocal passed
        first, passed = passed, passed + len(packet)
        for count in sorted(counts, reverse=True):
            if 0 <= (at := count - first) < len(packet):
                wrong = bytes([packet[at] ^ 1]) if into is None else into
                packet = packet[:at] + wrong + packet[at + 1 :]
                spoil.reached.append(count)
        return packet

    spoil.reached = []
    return spoil


@contextmanager
def cable_to(pico):
    """To an emulated Pico. Its own socket:// port would be given longer time-outs."""
    with pico.serve() as url:
        host, _, port = url.removeprefix("socket://").partition(":")
        with socket.create_connection((host, int(port))) as board:
            board.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            cable = Cable(board)
            try:
                yield cable
            finally:
                cable.close()
