"""The package's exceptions."""

import traceback
from pathlib import Path
from types import TracebackType

import numpy as np


class InputError(ValueError):
    """An argument or a file is wrong. The message names it, and the cause."""


class Breakdown(np.linalg.LinAlgError):
    """A factorization met a pivot that it cannot use, at the node with the index `node`."""

    def __init__(self, message: str = "", node: int = 0) -> None:
        super().__init__(message)
        self.node = int(node)


def describe(error: BaseException, trace: TracebackType | None) -> str:
    """For the program's records: a breakdown's cause, or any other error with its traceback."""
    if isinstance(error, Breakdown):
        text = str(error)
    else:
        while trace and Path(trace.tb_frame.f_code.co_filename).parent == Path(__file__).parent:
            trace = trace.tb_next
        text = "".join(traceback.format_exception(type(error), error, trace)).rstrip()
    return text.encode(errors="backslashreplace").decode()
