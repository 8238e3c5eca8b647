"""Lets Adafruit's drivers run on this computer, and reach their sensors on the host's bus."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import BoardError
from ._kind import Host, Keys
from ._scene import Scene

Transfer = Callable[[bytes, int], bytes]  # takes what is written, and gives so many bytes back


class I2cKeys(Keys, ABC):
    sda: int
    scl: int

    @property
    @abstractmethod
    def bus_address(self) -> int: ...

    @abstractmethod
    def twin(self, scene: Scene) -> Transfer: ...

    @contextmanager
    def answering(self, name: str) -> Iterator[None]:
        """Name the sensor in place of what its driver raises when nothing answers."""
        try:
            yield
        except BoardError:  # the host's, and a RuntimeError too
            raise
        except (OSError, ValueError, RuntimeError):
            place = f"{self.bus_address:#x} on SDA {self.sda} and SCL {self.scl}"
            raise BoardError(f"no {name} answers at {place}: check its wiring and supply") from None


class ForwardedBus:
    """The part of `busio.I2C` that `I2CDevice` uses, on the host's bus."""

    def __init__(self, host: Host, keys: I2cKeys) -> None:
        self._host, self._pins = host, (keys.sda, keys.scl)

    def try_lock(self) -> bool:
        return True

    def unlock(self) -> None:
        pass

    def writeto(self, address: int, buffer: Any, *, start: int = 0, end: int | None = None) -> None:
        # Not every port can make the empty write with which I2CDevice probes.
        self._transfer(address, bytes(buffer[start:end]), 0 if buffer[start:end] else 1)

    def readfrom_into(
        self, address: int, buffer: Any, *, start: int = 0, end: int | None = None
    ) -> None:
        buffer[start:end] = self._transfer(address, b"", len(buffer[start:end]))

    def writeto_then_readfrom(self, address: int, written: Any, read: Any, **ends: Any) -> None:
        out, into = (slice(ends.get(f"{x}_start"), ends.get(f"{x}_end")) for x in ("out", "in"))
        read[into] = self._transfer(address, bytes(written[out]), len(read[into]))

    def _transfer(self, address: int, written: bytes, count: int) -> bytes:
        if (read := self._host.call("i2c", *self._pins, address, written, count)) is None:
            raise OSError("no answer on the I2C bus")
        return bytes(read)
