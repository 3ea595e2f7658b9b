"""What ifrk raises, and what it warns with."""


class Error(Exception):
    """Any failure of ifrk. Its text is "place: cause", and then the remedy."""

    __module__ = "ifrk"


class InputError(Error):
    """A setting, a file or an array is wrong."""

    __module__ = "ifrk"


class Refusal(Error):
    """The run is not certified, and Certificate/Require is true."""

    __module__ = "ifrk"


class RunError(Error):
    """The run failed on its way: a bound lost, no steady state, a full disk."""

    __module__ = "ifrk"


class RunWarning(UserWarning):
    """What the program would print as a warning."""

    __module__ = "ifrk"


def bad_input(place: str, cause: str, remedy: str) -> InputError:
    return InputError(f"{place}: {cause}\n  {remedy}")
