"""Keeping a few child processes alive, and ending them together."""

import ctypes
import os
import runpy
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from multiprocessing.process import BaseProcess
from typing import TypeVar

import click
from setproctitle import setproctitle

_PR_SET_PDEATHSIG = 1
_RESTART_SECONDS = 3
_GRACE_SECONDS = 8
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

_Result = TypeVar("_Result")


def run_apart(work: Callable[[], _Result]) -> _Result:
    """Do the work in a process of its own, so that all the memory it takes is given back."""
    with ProcessPoolExecutor(1, get_context("fork"), initializer=_end_with_parent) as process:
        return process.submit(work).result()


def supervise(
    commands: dict[str, list[str]], *, is_ready: Callable[[], bool], when_ready: Callable[[], None]
) -> None:
    """Run until interrupted. One that dies is started again: deadlines pass without it.

    A command of the form `python -m MODULE` runs in a fork of this process, and so shares all the
    code that is loaded here. This process must therefore hold no connection and no thread.
    """
    stop = threading.Event()
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: stop.set())
    children = {name: _start(command) for name, command in commands.items()}
    try:
        while not is_ready() and all(child.is_alive() for child in children.values()):
            if stop.wait(0.1):
                return
        for name, child in children.items():
            if not child.is_alive():
                raise click.ClickException(f"The {name} did not start.")
        when_ready()
        while not stop.wait(_RESTART_SECONDS):
            for name, child in children.items():
                if not child.is_alive():
                    click.echo(f"The {name} has stopped, and is started again.", err=True)
                    _signal_group(child, signal.SIGKILL)
                    children[name] = _start(commands[name])
    finally:
        _end(list(children.values()))


def _start(command: list[str]) -> BaseProcess:
    child = get_context("fork").Process(target=_become, args=[command])
    child.start()
    return child


def _become(command: list[str]) -> None:
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    os.setsid()
    _end_with_parent()
    if command[:2] != [sys.executable, "-m"]:
        os.execvp(command[0], command)
    setproctitle(" ".join(command))
    sys.argv = command[2:]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)


def _end_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _end(children: list[BaseProcess]) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + _GRACE_SECONDS
    for child in children:
        child.join(max(deadline - time.monotonic(), 0))
        # Work that is cut off here is found in the database, and done, after the next start.
        _signal_group(child, signal.SIGKILL)


def _signal_group(child: BaseProcess, number: int) -> None:
    assert child.pid
    with suppress(ProcessLookupError):
        os.killpg(child.pid, number)
