"""Cases and their answers as versioned JSON."""

import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from multiscale_runs.basics import InputError
from multiscale_runs.conformance.protocol import Case, reference_answer
from multiscale_runs.engine import ONE

FORMAT_VERSION = 1


def write_cases(cases: Iterable[Case], path: str | os.PathLike[str]) -> None:
    """Write each case's input and the reference's answer, in the format of docs/verify.md."""
    records = [
        {
            "name": case.name,
            "rule": case.rule,
            "input": case.input,
            "answer": reference_answer(case),
        }
        for case in cases
    ]
    text = json.dumps({"format_version": FORMAT_VERSION, "cases": records}, separators=(",", ":"))
    Path(path).write_text(text + "\n", encoding="utf-8")


def read_cases(path: str | os.PathLike[str]) -> list[Case]:
    """Read the cases of such a file. `verify` computes their answers afresh."""
    try:
        stored = json.loads(Path(path).read_text(encoding="utf-8-sig"))
        if stored["format_version"] != FORMAT_VERSION:
            raise ValueError(f"it has format {stored['format_version']!r}, not {FORMAT_VERSION}")
        return [_case(record) for record in stored["cases"]]
    except KeyError as error:
        raise InputError(f"{path} cannot be read as cases: the key {error} is missing.") from None
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"{path} cannot be read as cases: {str(error).rstrip('.')}.") from None


def _case(record: dict[str, Any]) -> Case:
    name = record["name"]
    if not re.fullmatch(r"\w[\w.-]*", name):  # it may become the name of a file
        raise ValueError(f"the name {name!r} has more than letters, digits, '.', '_' and '-'")
    n, depth, slope, threshold, *numbers = record["input"].split()
    points = np.array(numbers, dtype=float).reshape(int(n), 2)
    case = Case(name, str(record["rule"]), points, int(depth), float(slope), int(threshold))
    case.analyze()  # checks the points and the settings
    if np.any(points * ONE % 1) or np.any(points >= 1):
        raise ValueError(f"the points of {name} are not multiples of 2^-32 in [0, 1)")
    return case
