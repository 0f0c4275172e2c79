"""The Python side of `--plugin FILE.py`; see experiments/launch/python_plugin.hpp."""

import inspect
import re
import sys
import sysconfig
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Callable

from . import _core
from ._backends import Adapter, is_backend_class, name_of, takes_linking_rows
from ._errors import InputError, describe
from ._results import program


@cache
def _classes(file: str) -> dict[str, type]:
    """The back-ends that a file defines. It runs as a module that can import its neighbours."""
    path = Path(file)
    if not path.is_file():
        raise InputError("there is no such file")
    sys.stdout = sys.stderr  # the program's standard output is for its results
    sys.path.append(str(path.parent))
    module = ModuleType(f"bqbench_plugin_{len(sys.modules)}")
    module.__file__ = file
    sys.modules[module.__name__] = module
    exec(compile(path.read_bytes(), file, "exec"), vars(module))
    found: dict[str, type] = {}
    for one in vars(module).values():
        if (not is_backend_class(one) or one.__module__ != module.__name__
                or one.__name__.startswith("_") or inspect.isabstract(one)):
            continue
        name = name_of(one)
        if not re.fullmatch(r"\w[\w.+-]*", name) or name.lower() in ("all", "auto"):
            raise InputError(f"{name!r} cannot be the name of a back-end")
        if found.setdefault(name, one) is not one:
            raise InputError(f"two classes have the name {name!r}")
    if not found:
        raise InputError("it defines no class with the methods analyze, factorize and solve")
    return found


def _libpython() -> Path:
    name = f"libpython{sysconfig.get_config_var('LDVERSION')}.so.1.0"
    for folder in sysconfig.get_config_var("LIBDIR"), Path(sys.base_prefix, "lib"):
        if folder and Path(folder, name).exists():
            return Path(folder, name)
    raise InputError(f"{sys.executable} has no {name}, which the program needs to run a plug-in")


def offer() -> None:
    """Prints what the program must know of a file, or else why not, with exit status 2."""
    caller, file = sys.argv[1:]
    if not program().samefile(caller):
        sys.exit(f"its package bqbench belongs to another program, {program()}")
    out, status = sys.stdout.buffer, 0
    try:
        lines = [sys.executable, str(_libpython()), _core.__file__]
        for name, one in _classes(file).items():
            lines += [name, (inspect.getdoc(one) or "a back-end in Python").splitlines()[0],
                      str(takes_linking_rows(one))]
    except BaseException as error:  # even a call of sys.exit is the file's fault
        text = str(error) if type(error) is InputError else describe(error, error.__traceback__)
        lines, status = text.splitlines(), 2
    for line in lines:
        out.write(f"bqbench-offer:{line}\n".encode(errors="surrogateescape"))
    out.flush()
    sys.exit(status)


def load(file: str, name: str) -> Callable[[], Adapter]:
    return partial(Adapter, _classes(file)[name])
