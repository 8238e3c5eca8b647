"""Reads a sigrok session (.sr): a zip of INI metadata and raw samples."""

import configparser
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from .._quantities import quoted
from ..errors import InputError
from ._analog import Histogram
from ._recorder import MAX_TIME_NS, Array, Capture, Recorder
from ._request import Request, check_size, stated_rate_hz

_CHUNK_BYTES = 1 << 20
_METADATA_BYTES = 1 << 20
EXPORT_FROM_SALEAE = "Saleae's own format: open it in Logic, and use File > Export Data, as CSV"
_EXPORT_FROM_DSVIEW = "DSView's own format: open it in DSView, and use File > Export, as CSV or VCD"
_DAMAGED = "the session is cut off or corrupt: save it again"
_UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError)


def read_session(file: BinaryIO, request: Request) -> Capture:
    try:
        with zipfile.ZipFile(file) as archive:
            check_size(sum(member.file_size for member in archive.infolist()))
            return _Session(archive, request).read()
    except InputError:
        raise
    except (*_UNPACKING_ERRORS, EOFError, OSError, RuntimeError, ValueError):  # all from zipfile
        raise InputError(_DAMAGED) from None


class _Session:
    def __init__(self, archive: zipfile.ZipFile, request: Request) -> None:
        self._archive, self._request = archive, request
        self._device = device = _read_metadata(archive)
        rate_hz = request.rate_hz(stated_rate_hz(device.get("samplerate", "")))
        if not rate_hz:
            raise InputError("the session states no sample rate: give --sample-rate")
        self._period_ns = 1e9 / rate_hz
        keys = (re.fullmatch(r"(probe|analog)([1-9]\d{0,3})", key) for key in device)
        channels = sorted((key[1] == "analog", int(key[2]), device[key[0]]) for key in keys if key)
        chosen = request.select([name for *_, name in channels])
        self._recorder = Recorder(chosen)
        self._bits: dict[str, int] = {}
        self._analog: dict[str, list[zipfile.ZipInfo]] = {}
        for name, position in chosen.items():
            is_analog, number, _ = channels[position]
            if is_analog:
                self._analog[name] = self._members(f"analog-1-{number}")
            else:
                self._bits[name] = number - 1
        self._logic = self._members(device.get("capturefile", "logic-1")) if self._bits else []
        passes = [self._logic, *self._analog.values(), *self._analog.values()]
        self._total_bytes = sum(member.file_size for members in passes for member in members)
        self._done_bytes = self._samples = 0

    def read(self) -> Capture:
        if self._bits:
            self._read_logic()
        volts = {name: self._read_analog(name, parts) for name, parts in self._analog.items()}
        end_ns = round(self._samples * self._period_ns)
        trace = self._recorder.trace(0, end_ns, every_channel=True)
        trace.resolution_ns = self._period_ns
        return Capture(trace, volts)

    def _read_logic(self) -> None:
        unit = self._device.get("unitsize", "")
        if not re.fullmatch(r"\d{1,3}", unit) or int(unit) <= max(self._bits.values()) // 8:
            raise InputError(f"unitsize {quoted(unit)} does not fit the probes: {_DAMAGED}")
        for first, data in self._chunks(self._logic, int(unit)):
            samples = np.frombuffer(data, np.uint8).reshape(-1, int(unit))
            for byte in {bit // 8 for bit in self._bits.values()}:
                bits = {name: bit % 8 for name, bit in self._bits.items() if bit // 8 == byte}
                column = samples[:, byte] & np.uint8(sum(1 << bit for bit in bits.values()))
                changes = np.append(0, np.flatnonzero(column[1:] != column[:-1]) + 1)
                times_ns, column = self._times_ns(first + changes), column[changes]
                for name, bit in bits.items():
                    self._recorder.add(name, times_ns, column >> bit & 1)

    def _read_analog(self, name: str, members: list[zipfile.ZipInfo]) -> tuple[float, float]:
        def blocks() -> Iterator[tuple[int, Array]]:
            for first, data in self._chunks(members, 4):
                volts = np.frombuffer(data, "<f4")
                yield first, np.where(np.isfinite(volts), volts, np.float32("nan"))

        histogram = Histogram()
        for _, volts in blocks():
            histogram.add(volts)
        comparator = histogram.comparator(self._request.threshold_v)
        for first, volts in blocks():
            samples, levels = comparator.levels(np.arange(first, first + len(volts)), volts)
            self._recorder.add(name, self._times_ns(samples), levels)
        return comparator.volts

    def _times_ns(self, samples: Array) -> Array:
        return np.rint(samples * self._period_ns).astype(np.int64)

    def _members(self, stem: str) -> list[zipfile.ZipInfo]:
        """The parts of one stream of samples, in order."""
        members = {member.filename: member for member in self._archive.infolist()}
        if stem in members:
            return [members[stem]]
        count = sum(name.startswith(f"{stem}-") for name in members)
        names = [f"{stem}-{part + 1}" for part in range(count or 1)]
        for name in names:
            if name not in members:
                raise InputError(f"{quoted(name)} is missing: {_DAMAGED}")
        return [members[name] for name in names]

    def _chunks(self, members: list[zipfile.ZipInfo], unit: int) -> Iterator[tuple[int, bytes]]:
        """Whole samples of `unit` bytes, with the number of the first."""
        samples, odd_bytes = divmod(sum(member.file_size for member in members), unit)
        if odd_bytes or samples * self._period_ns > MAX_TIME_NS:
            raise InputError(_DAMAGED)
        self._samples = max(self._samples, samples)
        first, data = 0, b""
        for member in members:
            with self._archive.open(member) as stream:
                while more := stream.read(_CHUNK_BYTES):
                    data += more
                    self._done_bytes += len(more)
                    count = len(data) // unit
                    # Some versions write thousands of tiny parts: gather them.
                    if len(data) >= _CHUNK_BYTES // 4 or (count and first + count == samples):
                        yield first, data[: count * unit]
                        first, data = first + count, data[count * unit :]
                        self._request.report(self._done_bytes / self._total_bytes)
        if first != samples:
            raise InputError(_DAMAGED)


def _read_metadata(archive: zipfile.ZipFile) -> dict[str, str]:
    def text(name: str) -> str:
        if name not in archive.namelist():
            raise InputError("a zip, but not a sigrok session: unpack it, or export CSV or VCD")
        with archive.open(name) as stream:
            return stream.read(_METADATA_BYTES).decode("utf-8-sig", "replace").strip()

    names = archive.namelist()
    if "meta.json" in names and any(name.endswith(".bin") for name in names):
        raise InputError(EXPORT_FROM_SALEAE)
    if "header" in names and "metadata" not in names:
        raise InputError(_EXPORT_FROM_DSVIEW)
    if (version := text("version")) not in ("1", "2"):
        raise InputError(f"session version {quoted(version)} is unknown: export it as VCD")
    parser = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        parser.read_string(text("metadata"))
        # GLib writes a leading space and a backslash as escapes.
        device = parser["device 1"].items()
        return {key: value.replace("\\s", " ").replace("\\\\", "\\") for key, value in device}
    except (configparser.Error, KeyError):
        raise InputError(f"unreadable metadata: {_DAMAGED}") from None
