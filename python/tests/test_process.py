"""Threads, signals, other processes, terminals and notebooks."""

import multiprocessing
import os
import pty
import signal
import subprocess
import sys
import sysconfig
import threading
import time

import numpy as np
import pytest
from jupyter_client.manager import start_new_kernel

import slelab

ENDLESS = {"name": "a", "model": "lerw", "measure": "midpoint", "radius": 99, "samples": 10**9}


@pytest.fixture(autouse=True)
def ctrl_c_interrupts():
    """A script starts its background jobs with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    "call",
    [
        lambda: slelab.curves("saw", 10**6, steps=10**6, rho=0.01),
        lambda: slelab.curves("sle", 10**5, kappa=6, dx=0.002),
        lambda: slelab.run({"name": "c", "job": [ENDLESS]}),
    ],
)
def test_another_thread_runs_during_a_call_of_hours_and_ctrl_c_ends_it(call):
    timer = threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        call()
    timer.join()


def test_a_run_that_is_interrupted_keeps_its_samples():
    def interrupt():
        while not has_samples():
            time.sleep(0.1)
        os.kill(os.getpid(), signal.SIGINT)

    def has_samples():
        return slelab.Store().status("c")["campaigns"][0]["jobs"][0]["samples"] > 0

    campaign = {"name": "c", "job": [ENDLESS]}
    slelab.Store().submit(campaign)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        slelab.run(campaign)
    assert has_samples()
    other = {"name": "d", "job": [{**ENDLESS, "samples": 5}]}
    assert slelab.run(other)["jobs"][0]["samples"] == 5


def work(seed):
    curves = slelab.curves("lerw", 30, radius=100, seed=seed)
    return slelab.kappa(curves), slelab.Store().samples("demo", "lerw")["y"]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_it_works_in_a_pool_of_processes(demo, method):
    slelab.run(demo)
    expected = [work(seed) for seed in range(3)]
    with multiprocessing.get_context(method).Pool(2) as pool:
        found = pool.map_async(work, range(3)).get(timeout=240)
    for (kappa, y), (theirs, their_y) in zip(expected, found, strict=True):
        assert kappa == theirs and repr(kappa) == repr(theirs) and np.array_equal(y, their_y)


def test_the_command_is_installed_and_job_scripts_name_it():
    command = os.path.join(sysconfig.get_path("scripts"), "slelab")
    script = subprocess.check_output([command, "slurm", "--print"], text=True)
    assert f"slelab={command}\n" in script
    version = subprocess.check_output([sys.executable, "-m", "slelab", "--version"], text=True)
    assert version == f"slelab {slelab.__version__}\n"


def test_progress_is_shown_on_a_terminal_and_not_in_a_file(demo):
    code = [sys.executable, "-c", f"import slelab, sys; slelab.run({demo}, sys.argv[1])"]
    assert subprocess.run([*code, "a"], capture_output=True, check=True).stderr == b""
    ours, theirs = pty.openpty()
    subprocess.run([*code, "b"], stderr=theirs, check=True)
    assert b"\r[" in os.read(ours, 1 << 16)
    os.close(ours), os.close(theirs)


@pytest.mark.filterwarnings("ignore")
def test_a_notebook_shows_a_bar_and_then_the_figures(demo):
    manager, client = start_new_kernel()
    shown = []
    try:
        code = f"import slelab\nslelab.run({demo})"
        reply = client.execute_interactive(code, output_hook=shown.append, timeout=240)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    pages = [each["content"].get("data", {}).get("text/html", "") for each in shown]
    assert reply["content"]["status"] == "ok"
    assert any("<progress" in page for page in pages) and any("<img" in page for page in pages)


def in_a_child(code, **variables):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_child_that_is_forked_during_a_query_does_not_hang():
    slelab.run({"name": "c", "job": [ENDLESS | {"samples": 5}]}, store="forked")
    code = """
import os, signal, threading, slelab
store = slelab.Store("forked")
def ask():
    while True:
        store.status()
threading.Thread(target=ask, daemon=True).start()
for _ in range(300):
    if (child := os.fork()) == 0:
        signal.alarm(60)
        store.status()
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0
os._exit(0)
"""
    in_a_child(code, RUST_BACKTRACE="1")


@pytest.mark.parametrize(
    "call",
    [
        "slelab.contours(noise)",
        "slelab.curves('percolation', 10**5, radius=300)",
        "slelab.curves('lerw', 10**7, radius=60, threads=1)",
        "slelab.curve('percolation', radius=20_000)",
    ],
)
def test_a_lack_of_memory_is_a_memory_error(call):
    code = f"""
import resource, numpy as np, slelab
noise = np.random.default_rng(1).normal(size=(2000, 2000))
slelab.contours(noise[:9, :9])
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + (120 << 20),) * 2)
try:
    {call}
except MemoryError:
    slelab.contours(noise[:9, :9])
else:
    raise SystemExit("it had room")
"""
    in_a_child(code, MALLOC_ARENA_MAX="1")


def test_a_run_takes_any_seed_and_any_stderr(monkeypatch):
    class Bare:
        text = ""

        def write(self, text):
            self.text += text

    monkeypatch.setattr(sys, "stderr", Bare())
    campaign = {"name": "c", "seed": 2**64 - 1, "job": [ENDLESS | {"samples": 5}]}
    assert slelab.run(campaign, store="bare", progress=True)["jobs"][0]["seed"] == 2**64 - 1
    assert "started" in sys.stderr.text
