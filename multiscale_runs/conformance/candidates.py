"""Ask a program or a function for its answer to a case."""

import contextlib
import ctypes
import os
import shutil
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from multiscale_runs.basics import Floats, InputError, number
from multiscale_runs.conformance.process import Process
from multiscale_runs.conformance.protocol import (
    Answer,
    Case,
    NoAnswer,
    fields_of,
    from_python,
    in_protocol,
    parse,
    settings_of,
)

Function: TypeAlias = Callable[[Floats, int, float, int], object]
Candidate: TypeAlias = Function | Sequence[str | os.PathLike[str]]


class Asker:
    """Calling it with a case returns the candidate's answer, or raises `NoAnswer`."""

    def __init__(
        self, candidate: Candidate, timeout: float, max_output: float, batch: bool
    ) -> None:
        self.timeout = number("timeout", timeout, 0, ends="(]")
        self.max_output = number("max_output", max_output, 0, ends="(]")
        self.candidate = candidate if callable(candidate) else _command(candidate)
        self.batch = batch
        self.process: Process | None = None
        self.seconds = 0.0  # the time that the last answer took, without parsing it

    def __call__(self, case: Case) -> Answer:
        if callable(self.candidate):
            return from_python(self._called(self.candidate, case), fields_of(case))
        if not in_protocol(case):
            raise InputError(
                "A command can answer the family graph, with the method longest or heaviest. "
                "Any other needs a function."
            )
        text = case.input
        with self._timed():
            try:
                self.process = self.process or Process(self.candidate, self.batch)
                output = self.process.exchange(text, self.timeout, self.max_output)
            except BaseException:
                self.stop()
                raise
        if not self.batch:
            self.stop()
        return parse(output, fields_of(case))

    def cpu_seconds(self) -> float:
        """A clock of the candidate's CPU time. It ends the program, since only then is that known.

        Windows does not tell the time of other processes, so there it is an ordinary clock.
        """
        self.stop()
        if callable(self.candidate):
            return time.process_time()
        if sys.platform == "win32":
            return time.perf_counter()
        import resource

        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    def stop(self) -> None:
        """End the program, if it runs. The next case starts it afresh."""
        if self.process:
            self.process.stop()
            self.process = None

    @contextlib.contextmanager
    def in_use(self) -> Iterator[None]:
        """Leave no program running, even when told to terminate or when the terminal hangs up."""
        names = ("SIGTERM", "SIGHUP", "SIGQUIT") if _in_main_thread() else ()
        endings = [getattr(signal, name) for name in names if hasattr(signal, name)]
        fatal = [each for each in endings if signal.getsignal(each) == signal.SIG_DFL]
        with contextlib.ExitStack() as stack:
            for each in () if callable(self.candidate) else fatal:
                usual = signal.signal(each, lambda number, _: sys.exit(128 + number))
                stack.callback(signal.signal, each, usual)
            stack.callback(self.stop)
            yield

    @contextlib.contextmanager
    def _timed(self) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            self.seconds = time.perf_counter() - started

    def _called(self, function: Function, case: Case) -> object:
        points = case.points.copy()
        try:
            with self._timed(), _time_limit(self.timeout):
                returned = function(points, *settings_of(case))
            if self.seconds <= self.timeout:
                return returned
        except _Late:
            pass
        except (Exception, SystemExit):
            raise NoAnswer("crashed", f"It raised:\n{traceback.format_exc(limit=-3)}") from None
        raise NoAnswer("timed out", f"It took over {self.timeout:g} s, the limit (timeout).")


def _command(candidate: Sequence[str | os.PathLike[str]]) -> list[str]:
    if isinstance(candidate, str | os.PathLike) or not candidate:
        raise InputError("Give a function, or a command as a list such as ['./program', '--fast'].")
    command = [os.fspath(word) for word in candidate]
    if shutil.which(command[0]) is None:
        raise InputError(
            f"{command[0]!r} is not an executable file, or not on the PATH. No shell is used: "
            "write ./ before a program in this folder, and give each argument as its own word."
        )
    return command


class _Late(BaseException):
    """Not an `Exception`, so that the function does not catch it by accident."""


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextlib.contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """Raise `_Late` in this thread. A function keeps its thread, which some libraries insist on."""

    def ring(*_: object) -> None:
        raise _Late

    seconds, thread = min(seconds, 1e6), threading.get_ident()
    with contextlib.ExitStack() as stack:
        # A signal ends a sleep or a read too. But someone else may be using it.
        free = sys.platform != "win32" and signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
        if free and _in_main_thread():
            stack.callback(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, ring))
            timer = threading.Timer(seconds, signal.pthread_kill, [thread, signal.SIGALRM])
        else:
            arguments = [ctypes.c_ulong(thread), ctypes.py_object(_Late)]
            timer = threading.Timer(seconds, ctypes.pythonapi.PyThreadState_SetAsyncExc, arguments)
        timer.start()
        stack.callback(timer.join)
        stack.callback(timer.cancel)
        yield
