"""The `bqbench` command of a wheel, which installs this file at the top of the program's prefix."""

import os
import signal
import sys
from pathlib import Path


def main() -> None:
    """Becomes the program, which then draws and runs plug-ins with this environment's Python."""
    os.environ.setdefault("BQBENCH_PYTHON", sys.executable)
    # A plug-in loads this environment's SciPy into the program. In conda that needs a newer C++
    # library than the system's, which the program would have loaded by then.
    newer = Path(sys.base_prefix, "lib/libstdc++.so.6")
    words = [*sys.argv, *os.environ.get("BQBENCH_PLUGINS", "").split(":")]
    if Path(sys.base_prefix, "conda-meta").is_dir() and newer.exists() and any(
            word.lower().endswith(".py") for word in words):
        os.environ["LD_PRELOAD"] = f"{newer} {os.environ.get('LD_PRELOAD', '')}"
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec would keep that
    program = str(Path(__file__).parent / "bin/bqbench")
    os.execv(program, [program, *sys.argv[1:]])
