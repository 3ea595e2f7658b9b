"""Solves u' = Lu + f(u), with a certificate that u keeps its bounds.

    result = ifrk.run("case.prm", {"Time/End": 10})
    stepper = ifrk.Integrator(L, "u - u^3", u0)

The keys are those of the program, which `ifrk parameters` lists.
"""

from ._core import version as __version__
from ._errors import Error, InputError, Refusal, RunError, RunWarning
from ._integrator import Integrator
from ._result import Result
from ._runs import check, run

__all__ = ["Error", "InputError", "Integrator", "Refusal", "Result", "RunError", "RunWarning", "__version__", "check",
           "run"]
