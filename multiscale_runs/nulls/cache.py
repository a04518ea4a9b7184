"""Simulated statistics, kept on disk. A cache that fails costs time, never a result."""

import contextlib
import hashlib
import json
import os
from pathlib import Path

from multiscale_runs.basics.writing import write_text

FORMAT_VERSION = 1


def cache_folder() -> Path:
    """The folder named by MULTISCALE_RUNS_CACHE, else this package's in the user's cache folder."""
    import platformdirs

    chosen = os.environ.get("MULTISCALE_RUNS_CACHE")
    if chosen:
        return Path(chosen)
    with contextlib.suppress(RuntimeError, KeyError):
        if (folder := platformdirs.user_cache_path("multiscale-runs")).is_absolute():
            return folder
    raise FileNotFoundError("There is no home folder.")


def load(key: dict[str, object]) -> list[float]:
    """Return the statistics stored under `key`, or none if the file is missing or damaged."""
    try:
        stored = json.loads(_path(key).read_text(encoding="utf-8"))
        if stored == _record(key, stored["statistics"]):
            return stored["statistics"]
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        pass
    return []


def store(key: dict[str, object], statistics: list[float]) -> None:
    """Keep `statistics`, unless more are there already. No reader ever sees half a file."""
    if len(statistics) <= len(load(key)):
        return
    with contextlib.suppress(OSError):
        path = _path(key)
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, json.dumps(_record(key, statistics)))


def _path(key: dict[str, object]) -> Path:
    return cache_folder() / f"null-{_digest(key)[:32]}.json"


def _record(key: dict[str, object], statistics: list[float]) -> dict[str, object]:
    return {
        "format_version": FORMAT_VERSION,
        "key": key,
        "statistics": statistics,
        "sha256": _digest([key, statistics]),
    }


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
