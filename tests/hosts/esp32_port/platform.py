"""Stands in for the ESP32 port's `platform`."""

import os


def platform():
    release, idf = os.getenv("RELEASE"), os.getenv("IDF")
    return f"MicroPython-1.{release}.0-xtensa-IDFv{idf}-with-newlib4.3.0"
