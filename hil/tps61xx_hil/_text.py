"""Text that users saved or typed: its encoding, its pins' names, and how it is shown."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(head: bytes) -> str:
    """The codec for a file that begins with `head`. What is not Unicode is taken as Windows'."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 3:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def gpio_number(name: str) -> int | None:
    """15 for `15`, `GP15`, `gpio15` or `D15`."""
    match = re.fullmatch(r"(?:gp|gpio|d)?(\d{1,4})", name.lower())
    return int(match[1]) if match else None


def printable(text: str) -> str:
    """With an escape for each control character, as some barcodes have."""
    if (text := text.strip()).isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
