"""The driver's exceptions."""


class TPS61xxError(RuntimeError):
    """The chip or the host's hardware cannot do what was asked."""


class NoAcknowledgeError(TPS61xxError):
    """The chip did not acknowledge, or the line did not rise. The chip has been shut down."""


class TimingError(TPS61xxError):
    """The host could not make a legal waveform. The chip has been shut down."""
