"""Running the command in a process of its own.

Whatever writes to a store is done so. sled keeps a pool of threads for the life of its process,
after which that process could not safely fork. And Ctrl-C need not wait for a long sample.
"""

import json
import os
import selectors
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from typing import IO, Any

from ._lib import SlelabWarning
from ._progress import Progress

#: The child leaves the terminal's Ctrl-C to this process, but stays in its session, where a
#: function can join a program's group. It finds the package where this process did, and only there.
START = (
    "import os, sys; os.setpgid(0, 0); sys.path[0] = sys.argv.pop(1); "
    "from slelab._command import main_of_child; sys.exit(main_of_child())"
)
#: How long a child that is interrupted has to hand in what it has finished.
GRACE = 0.7


def command(arguments: list[str], progress: bool | None, timeout: float | None = None) -> Any:
    """What the command prints, as JSON. Its errors and warnings become Python's."""
    home = os.path.dirname(os.path.dirname(__file__))
    environment = {**os.environ, "SLELAB_PROGRESS": "json"}
    environment.pop("SLELAB_ACCESS", None)
    bar = Progress(progress)
    with (
        tempfile.TemporaryFile() as output,
        subprocess.Popen(
            [sys.executable, "-c", START, home, *arguments],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.PIPE,
            env=environment,
        ) as child,
    ):
        try:
            assert child.stderr is not None
            error = _follow(_lines(child.stderr, timeout), bar)
            status = child.wait()
        finally:
            bar.clear()
            _end(child)
        if status != 0:
            kind = ValueError if status == 2 else RuntimeError
            raise kind(error or f"slelab ended with the status {status}")
        output.seek(0)
        return json.load(output)


def _follow(lines: Iterator[str], bar: Progress) -> str:
    """Shows what the child says, up to its error, and gives that."""
    for line in lines:
        if line.startswith("error: "):
            return "\n".join([line.removeprefix("error: "), *lines]).strip()
        if line.startswith('{"progress":'):
            report = json.loads(line)
            bar.show(report["progress"] or 0.0, report["text"])
        elif line.startswith("warning: "):
            warnings.warn(line.removeprefix("warning: "), SlelabWarning, stacklevel=4)
        elif line:
            bar.say(line)
    return ""


def _lines(pipe: IO[bytes], timeout: float | None) -> Iterator[str]:
    rest, started = b"", time.monotonic()
    with selectors.DefaultSelector() as selector:
        selector.register(pipe, selectors.EVENT_READ)
        while timeout is None or time.monotonic() - started < timeout:
            # A notebook's interrupt may come by way of another thread, and not end the wait.
            if selector.select(0.1):
                if not (more := os.read(pipe.fileno(), 1 << 16)):
                    return
                *lines, rest = (rest + more).split(b"\n")
                yield from (line.decode(errors="replace") for line in lines)
    raise TimeoutError("the campaign is still running")


def _end(child: "subprocess.Popen[bytes]") -> None:
    """Nothing that is stored is lost, even if it has to be killed."""
    child.terminate()
    try:
        child.wait(GRACE)
    except subprocess.TimeoutExpired:
        pass
    finally:
        child.kill()
