"""Somebody else's program, which may hang, flood, die or leave children behind."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

from multiscale_runs.basics import InputError
from multiscale_runs.conformance.protocol import NoAnswer


class Process:
    """Answers one case and exits; or, with `batch`, ends each of many answers with a line "end".

    Its output goes to files. Unlike pipes those never block, not even if a child lingers.
    """

    def __init__(self, command: list[str], batch: bool) -> None:
        self.command, self.batch = command, batch
        self.folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.stdin, self.stdout, self.stderr = (Path(self.folder.name, name) for name in "012")
        self.running: subprocess.Popen[bytes] | None = None
        self.read = 0  # bytes of stdout that belong to earlier cases

    def exchange(self, text: str, timeout: float, max_output: float) -> str:
        process = self.running = self.running or self._start(text)
        deadline, before = time.monotonic() + timeout, self._written() if self.read else 0
        if self.batch:  # in a thread, since the program may never read
            threading.Thread(target=_feed, args=[process, text], daemon=True).start()
        while True:
            status = process.poll()
            if self._written() - before > max_output * 1e6:
                message = f"It wrote over {max_output:g} MB, the limit (--max-output)."
                raise NoAnswer("flooded", message)
            if self._at_end() if self.batch else status == 0:
                return self._output()
            if status is not None:
                raise NoAnswer("crashed", _ending(status) + self._last_words())
            if time.monotonic() > deadline:
                hint = " With --batch, print the line 'end' after each answer, and flush."
                message = f"It was stopped after {timeout:g} s, the limit (--timeout)."
                raise NoAnswer("timed out", message + hint * self.batch)
            time.sleep(0.0003)

    def stop(self) -> None:
        """End the program, and on POSIX whatever it started."""
        if self.running:
            if sys.platform != "win32":
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(self.running.pid, signal.SIGKILL)
            self.running.kill()
            # A signal that interrupted `poll` can leave its lock held, and `wait` would then hang.
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.running.wait(timeout=5)
            if self.running.stdin:
                self.running.stdin.close()
        self.folder.cleanup()

    def _start(self, text: str) -> "subprocess.Popen[bytes]":
        self.stdin.write_bytes(b"" if self.batch else text.encode())
        with self.stdin.open() as i, self.stdout.open("w") as o, self.stderr.open("w") as e:
            stdin = subprocess.PIPE if self.batch else i
            try:
                return subprocess.Popen(
                    self.command, 0, stdin=stdin, stdout=o, stderr=e, start_new_session=True
                )
            except OSError as error:
                raise InputError(f"Cannot start {self.command[0]!r}: {error.strerror}.") from None

    def _written(self) -> int:
        return self.stdout.stat().st_size + self.stderr.stat().st_size

    def _at_end(self) -> bool:
        tail = _from(self.stdout, max(self.read, self.stdout.stat().st_size - 64))
        return tail.endswith(b"\n") and tail.split()[-1:] == [b"end"]

    def _output(self) -> str:
        output = _from(self.stdout, self.read)
        self.read += len(output)
        text = output.decode("utf-8-sig", errors="replace")
        return text.rstrip().removesuffix("end") if self.batch else text

    def _last_words(self) -> str:
        ending = _from(self.stderr, max(0, self.stderr.stat().st_size - 600))
        text = ending.decode(errors="replace").strip()
        printable = "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
        return f" Its stderr ends:\n{printable}" if printable else ""


def _feed(process: "subprocess.Popen[bytes]", text: str) -> None:
    left = memoryview(text.encode())
    with contextlib.suppress(OSError, ValueError):  # it has ended, which `exchange` reports
        while process.stdin and left:
            left = left[process.stdin.write(left) :]


def _from(path: Path, position: int) -> bytes:
    with path.open("rb") as file:
        file.seek(position)
        return file.read()


def _ending(status: int) -> str:
    if status < 0:
        return f"It was ended by signal {-status} ({signal.strsignal(-status)})."
    return f"It exited with status {status}" + ("." if status else ", before the line 'end'.")
