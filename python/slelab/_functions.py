"""Python functions as programs.

A worker runs files. So each function gets a small script, whose hash follows the function's own.
The script hands its pipes to a fork of this process, the *host*, which forks again to answer. Any
function will do, a lambda or one of a notebook, and it need not be pickled.
"""

import contextlib
import marshal
import os
import pathlib
import selectors
import shlex
import signal
import socket
import sys
import tempfile
import threading
import traceback
import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NoReturn

from ._fingerprint import fingerprint
from ._options import Path, Programs
from ._serve import answer

#: The path of a socket has about a hundred bytes at most.
LONGEST_DIRECTORY = 60


@contextlib.contextmanager
def hosted(given: Programs | None) -> Iterator[dict[str, Path]]:
    """The path of each program, for as long as the functions among them can be called."""
    if not isinstance(given, Mapping | None):
        raise TypeError('programs must be a dict, such as {"explorer": "./explorer.py"}')
    paths: dict[str, Path] = {}
    models: dict[str, Any] = {}
    for name, program in (given or {}).items():
        if isinstance(program, str | os.PathLike):
            paths[name] = os.path.expanduser(program)
        elif callable(program) or hasattr(program, "advance"):
            models[name] = program
        else:
            kind = type(program).__name__
            raise TypeError(f"the program {name!r} is a path, a function or a chain, not {kind}")
    if not models:
        yield paths
        return
    where = "/tmp" if len(os.fsencode(tempfile.gettempdir())) > LONGEST_DIRECTORY else None
    with tempfile.TemporaryDirectory(prefix="slelab-", dir=where) as name:
        directory = pathlib.Path(name)
        with _host(directory / "socket", models):
            yield paths | _scripts(directory, models)


def _scripts(directory: pathlib.Path, models: dict[str, Any]) -> dict[str, Path]:
    relay = pathlib.Path(__file__).with_name("_relay.py")
    start = shlex.join([sys.executable, "-I", "-S", str(relay), str(directory / "socket")])
    (directory / "relay").write_text(f'exec {start} "$@"\n')
    scripts: dict[str, Path] = {}
    for number, (name, model) in enumerate(models.items()):
        scripts[name] = script = directory / f"function-{number}"
        call = f'exec /bin/sh "${{0%/*}}/relay" {shlex.quote(name)} "$@"'
        script.write_text(f"#!/bin/sh\n# {fingerprint(model)}\n{call}\n")
        script.chmod(0o700)
    return scripts


@contextlib.contextmanager
def _host(address: pathlib.Path, models: dict[str, Any]) -> Iterator[None]:
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(address))
        listener.listen(socket.SOMAXCONN)
        theirs, lifeline = os.pipe()
        host = _fork()
        if host == 0:
            try:
                os.close(lifeline)
                _listen(listener, theirs, models)
            finally:
                os._exit(0)
    os.close(theirs)
    try:
        yield
    finally:
        os.kill(host, signal.SIGKILL)
        os.close(lifeline)
        with contextlib.suppress(ChildProcessError):
            os.waitpid(host, 0)


def _fork() -> int:
    with warnings.catch_warnings():
        # Newer Pythons warn if there are threads, as a notebook has. The fork uses none of them.
        warnings.simplefilter("ignore", DeprecationWarning)
        return os.fork()


def _listen(listener: socket.socket, lifeline: int, models: dict[str, Any]) -> None:
    """Until the process that it is a fork of has gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with selectors.PollSelector() as selector:
        selector.register(listener, selectors.EVENT_READ)
        selector.register(lifeline, selectors.EVENT_READ)
        while all(key.fileobj is listener for key, _ in selector.select()):
            with listener.accept()[0] as relay:
                if _fork() == 0:
                    _attend(relay, models)


def _attend(relay: socket.socket, models: dict[str, Any]) -> NoReturn:
    status = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for place, pipe in enumerate(socket.recv_fds(relay, 1, 3)[1]):
            os.dup2(pipe, place)
            os.close(pipe)
        # A notebook's own streams lead elsewhere.
        sys.stdin = open(0, closefd=False)  # noqa: SIM115
        sys.stdout = sys.stderr = open(2, "w", buffering=1, closefd=False)  # noqa: SIM115
        group, name, words = marshal.load(relay.makefile("rb"))
        # The worker watches that group's CPU time, and kills it.
        with contextlib.suppress(OSError):
            os.setpgid(0, group)
        threading.Thread(target=lambda: (relay.recv(1), os._exit(1)), daemon=True).start()
        answer(models[name], words, is_strict=True)
        status = 0
    except BaseException as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [
            frame for frame in frames if not frame.filename.startswith(os.path.dirname(__file__))
        ]
        print(*traceback.format_list(own), *traceback.format_exception_only(error), file=sys.stderr)
    finally:
        try:
            sys.stderr.flush()
            relay.send(bytes([status]))
        finally:
            os._exit(status)
