"""The bench's exceptions."""


class InputError(ValueError):
    """A call, file or value that cannot be used. The message names the cause and the mend."""


class BoardError(RuntimeError):
    """A board or an instrument cannot be reached, or stopped answering."""
