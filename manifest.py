# Freezes the driver into MicroPython: include("path/to/tps61xx/manifest.py") in a board's manifest.
metadata(description="Driver for TI's TPS61xx white-LED boost converters", version="0.3.0")  # noqa: F821
package("tps61xx")  # noqa: F821
