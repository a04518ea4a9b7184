"""Ask a program or a function for its answer to a case."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Sequence
from typing import IO, TypeAlias

from multiscale_runs.basics import Floats, InputError, number
from multiscale_runs.conformance.protocol import Answer, Case, NoAnswer, from_python, parse

Function: TypeAlias = Callable[[Floats, int, float, int], object]
Candidate: TypeAlias = Function | Sequence[str | os.PathLike[str]]
Ask: TypeAlias = Callable[[Case], Answer]


def asker(candidate: Candidate, timeout: float, max_output: float) -> Ask:
    """Return a function that gets the candidate's answer to a case, or raises `NoAnswer`."""
    timeout = number("timeout", timeout, 0, ends="(]")
    max_output = number("max_output", max_output, 0, ends="(]")
    if callable(candidate):
        return lambda case: _call(candidate, case)
    if isinstance(candidate, str | os.PathLike) or not candidate:
        raise InputError("Give a function, or a command as a list such as ['./program', '--fast'].")
    command = [os.fspath(word) for word in candidate]
    if shutil.which(command[0]) is None:
        raise InputError(
            f"{command[0]!r} is not an executable file, or not on the PATH. No shell is used: "
            "write ./ before a program in this folder, and give each argument as its own word."
        )
    return lambda case: _run(command, case, timeout, max_output)


def _call(function: Function, case: Case) -> Answer:
    try:
        returned = function(case.points.copy(), case.depth, case.max_slope, case.count_threshold)
    except (Exception, SystemExit):
        raise NoAnswer("crashed", f"It raised:\n{traceback.format_exc(limit=-3)}") from None
    return from_python(returned)


def _run(command: list[str], case: Case, timeout: float, max_output: float) -> Answer:
    # Files, unlike pipes, never block: not if the input goes unread, nor if a child lingers.
    with (
        tempfile.TemporaryFile() as stdin,
        tempfile.TemporaryFile() as stdout,
        tempfile.TemporaryFile() as stderr,
    ):
        stdin.write(case.input.encode())
        stdin.seek(0)
        try:
            process = subprocess.Popen(
                command, stdin=stdin, stdout=stdout, stderr=stderr, start_new_session=True
            )
        except OSError as error:
            raise InputError(f"Cannot start {command[0]!r}: {error.strerror}.") from None
        try:
            _watch(process, [stdout, stderr], timeout, max_output)
        finally:
            _stop(process)
        if process.returncode != 0:
            raise NoAnswer("crashed", _ending(process.returncode) + _last_words(stderr))
        stdout.seek(0)
        return parse(stdout.read().decode("utf-8-sig", errors="replace"))


def _watch(
    process: "subprocess.Popen[bytes]", outputs: list[IO[bytes]], timeout: float, max_output: float
) -> None:
    deadline = time.monotonic() + timeout
    while True:
        ended = process.poll() is not None
        if sum(os.fstat(file.fileno()).st_size for file in outputs) > max_output * 1e6:
            message = f"It wrote over {max_output:g} MB, the limit (--max-output)."
            raise NoAnswer("flooded", message)
        if ended:
            return
        if time.monotonic() > deadline:
            message = f"It was stopped after {timeout:g} s, the limit (--timeout)."
            raise NoAnswer("timed out", message)
        time.sleep(0.001)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """End the program, and on POSIX whatever it started."""
    if sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


def _ending(status: int) -> str:
    if status < 0:
        return f"It was ended by signal {-status} ({signal.strsignal(-status)})."
    return f"It exited with status {status}."


def _last_words(stderr: IO[bytes]) -> str:
    stderr.seek(max(0, os.fstat(stderr.fileno()).st_size - 600))
    text = stderr.read().decode(errors="replace").strip()
    printable = "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
    return f" Its stderr ends:\n{printable}" if printable else ""
