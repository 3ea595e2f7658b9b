"""One call into the compiled part: whose turn it is, and where its messages go."""

import atexit
import inspect
import numbers
import os
import sys
import threading
import warnings
from typing import NoReturn, Optional

from ._errors import InputError, Refusal, RunError, RunWarning, bad_input

MOST_THREADS = 1024
ERRORS_BY_STATUS = {2: InputError, 3: Refusal}
ARGUMENTS_BY_OPTION = {"--resume": "resume=True", "--overwrite": "overwrite=True", "--output": "output="}


class Call:
    """A context in which the compiled part is ours alone. Its threads, its plug-ins and HDF5 are one for the process."""

    _turn = threading.RLock()
    _is_busy = False
    _is_closing = False

    def __init__(self, threads: Optional[int] = None, progress: bool = False) -> None:
        if threads is not None and not (isinstance(threads, numbers.Integral) and 1 <= threads <= MOST_THREADS):
            raise bad_input("threads", f"{threads!r} is not allowed.", f"Give a whole number from 1 to {MOST_THREADS}.")
        self.threads = int(threads or 0)
        self._log = sys.stderr if progress else None
        self.is_terminal = self._log is not None and hasattr(self._log, "isatty") and self._log.isatty()
        # What the user calls the things that a message names.
        self.names = dict(ARGUMENTS_BY_OPTION)
        # What to add to an error that has a certain place.
        self.hints: dict[str, str] = {}

    def __enter__(self) -> "Call":
        Call._turn.acquire()
        try:
            self.leave_if_closing()
            if Call._is_busy:
                raise RunError("ifrk was called from a handler, in the middle of a run.\n  Call it when the run is over.")
        except BaseException:
            Call._turn.release()
            raise
        Call._is_busy = True
        return self

    def __exit__(self, *_: object) -> None:
        Call._is_busy = False
        Call._turn.release()

    @staticmethod
    def forget_other_threads() -> None:
        Call._turn = threading.RLock()
        Call._is_busy = False

    @staticmethod
    def stop_other_threads() -> None:
        """A daemon thread must be out of the compiled part before the interpreter ends."""
        Call._is_closing = True
        with Call._turn:
            pass

    @staticmethod
    def leave_if_closing() -> None:
        if Call._is_closing and threading.current_thread() is not threading.main_thread():
            raise SystemExit

    def show(self, text: bytes) -> None:
        if self._log is not None:
            self._log.write(self.decoded(text))
            self._log.flush()

    def warn(self, text: bytes) -> None:
        # The warning belongs to the first line outside this package.
        frame, level = inspect.currentframe(), 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(self.decoded(text), RunWarning, stacklevel=level)

    def fail(self, status: int, text: bytes) -> NoReturn:
        message = self.decoded(text)
        hints = [hint for place, hint in self.hints.items() if message.startswith(place)]
        raise ERRORS_BY_STATUS.get(status, RunError)("\n  ".join([message, *hints]))

    def decoded(self, text: bytes) -> str:
        message = text.decode(errors="replace")
        for ours, theirs in self.names.items():
            message = message.replace(ours, theirs)
        return message


os.register_at_fork(after_in_child=Call.forget_other_threads)
atexit.register(Call.stop_other_threads)
