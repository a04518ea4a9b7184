"""Planted faults: misread rules in the C example, and bad shortcuts in two sparse programs."""

import re
import shutil
import subprocess
from functools import cache

import pytest
from support import ROOT

from multiscale_runs.conformance.protocol import parse

SHEAR = "(uint64_t)(height[i] - l2 * offset[i]) >> 32"
ADD = "if (cell < (uint64_t)heights + 3) cells[cell]++;"
STEEPEST = "(int)(S * heights / columns)"
FAULTS = {
    ">= for > at the threshold": {"<= threshold": "< threshold"},
    "a column with N* + 1 points skipped": {"m <= threshold": "m <= threshold + 1"},
    "edges counted for strips": {
        "count, 1, -1}": "count, 0, -1}",
        "run[--length]": "run[length--]",
    },
    "closed upper border": {
        "*cells = checked(malloc((heights + 3)": "*cells = checked(malloc((heights + 9)",
        "if (count <= threshold)": "for (long i = 0; i < m; i++) "
        "count += height[i] - l2 * offset[i] == (l1 + 4) * ONE; if (count <= threshold)",
    },
    "cells rounded up": {SHEAR: "(uint64_t)(height[i] - l2 * offset[i] - 1) >> 32"},
    "cells rounded to the nearest": {
        SHEAR: "(uint64_t)(height[i] - l2 * offset[i] + ONE / 2) >> 32"
    },
    "negative cells rounded towards zero": {
        SHEAR: "(height[i] - 2 * ONE - l2 * offset[i]) / ONE + 2"
    },
    "shear computed in float32": {
        SHEAR: "(uint64_t)(int64_t)(height[i] - l2 * (float)offset[i]) >> 32"
    },
    "coordinates read as float32": {
        "(int64_t)(x * ONE)": "(float)x < 1 ? (int64_t)((float)x * ONE) : ONE - 1",
        "(int64_t)(y * ONE)": "(int64_t)((float)y * ONE)",
    },
    "x kept in 31 bits": {"(int64_t)(x * ONE)": "(int64_t)(x * ONE) & ~1"},
    "y kept in 31 bits": {"(int64_t)(y * ONE)": "(int64_t)(y * ONE) & ~1"},
    "S read as float32": {STEEPEST: "(int)((float)S * heights / columns)"},
    "S read as an integer": {STEEPEST: "(int)((int)S * heights / columns)"},
    "S fixed at 2": {STEEPEST: "(int)((J > 12 ? S : 2) * heights / columns)"},
    "S/δ₂ rounded to the nearest": {STEEPEST: "(int)(S * heights / columns + 0.5)"},
    "8-bit cells": {"int *cells": "uint8_t *cells"},
    "16-bit cells": {"int *cells": "uint16_t *cells"},
    "8-bit l2": {"int k, l2, l1,": "int k; int8_t l2; int l1,"},
    "16-bit l1": {"int k, l2, l1, count,": "int k, l2; uint16_t l1; int count,"},
    "8-bit run length": {
        "count, length;": "count; uint8_t length;",
        "end >= 0; end": "length > 0; end",
    },
    "highest slope left out": {"l2 <= steepest;": "l2 < steepest;"},
    "lowest slope left out": {"l2 = -steepest;": "l2 = 1 - steepest;"},
    "lowest height left out": {"int l1 = 0;": "int l1 = 1;"},
    "highest height left out": {"l1 < heights;": "l1 < heights - 1;"},
    "one height too many": {"heights + 3": "heights + 4", "l1 < heights;": "l1 <= heights;"},
    "heights wrap round": {
        ADD: "for (int64_t c = cell & (heights - 1); c < heights + 3; c += heights) cells[c]++;"
    },
    "shear about the column's left side": {"% ONE - ONE / 2": "% ONE"},
    "sign of the shear": {"- l2 * offset[i]": "+ l2 * offset[i]"},
    "remainder of a loop unrolled by 4 left out": {"i < m; i++": "i < m / 4 * 4; i++"},
    "repeated points counted once": {
        ADD: "if (i == 0 || offset[i] != offset[i - 1] || height[i] != height[i - 1]) " + ADD
    },
    "input taken to be sorted": {"qsort(points, n, sizeof *points, by_x);": ""},
    "J worked out from n": {"qsort(": "for (J = 0; 1L << J < n;) J++; qsort("},
    "class 0 left out": {"j >= 0 &&": "j >= 1 &&"},
    "class J left out": {"int j = J;": "int j = J - 1;"},
    "shortcut over classes one too eager": {
        "(everything || (1L << j) > statistic)": "(1L << j) > statistic + 1"
    },
    "strips past 65,536 dropped": {
        "if (used == room)": "if (used == 65536) continue; if (used == room)"
    },
    "u stops at 3": {"s->l2 + 4) break": "s->l2 + 3) break"},
    "u reaches -5": {"s->l1 + s->l2 - 4)": "s->l1 + s->l2 - 5)"},
    "v stops at 3": {"l2 <= s->l2 + 4": "l2 < s->l2 + 4"},
    "v reaches -5": {"l2 = s->l2 - 4": "l2 = s->l2 - 5"},
    "height carried on by the next slope": {"s->l1 + s->l2": "s->l1 + l2"},
    "height not carried on": {"s->l1 + s->l2": "s->l1"},
    "the last predecessor wins": {"if (t->length <= s->length)": ""},
    "the first predecessor wins": {"t->length <= s->length": "t->previous < 0"},
}


def compile_example(folder, fault=None):
    """Build the C example, with a fault if one is named; skips where there is no compiler."""
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler (cc)")
    source = (ROOT / "docs/examples/runs.c").read_text()
    for old, new in FAULTS.get(fault, {}).items():
        assert old in source
        source = source.replace(old, new)
    (folder / "runs.c").write_text(source)
    subprocess.run(["cc", "-O2", "-w", "-o", folder / "runs", folder / "runs.c"], check=True)
    return folder / "runs"


def switches(name):
    """The faults that the head of a sparse program lists, by number."""
    source = (ROOT / f"tests/conformance/{name}_faults.c").read_text()
    return {int(n): text for n, text in re.findall(r"^ \* +(\d+): (.+)", source, re.MULTILINE)}


def compile_sparse(folder, name, number=0):
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler (cc)")
    source = ROOT / f"tests/conformance/{name}_faults.c"
    subprocess.run(
        ["cc", "-O1", "-w", f"-DFAULT={number}", "-o", folder / name, source], check=True
    )
    return folder / name


@cache
def statistic_of(case):
    return case.analyze().statistic


def catching_case(command, cases):
    """The first of the cases on which the statistic is wrong, or None."""
    for case in cases:
        done = subprocess.run(
            command, input=_input(case), capture_output=True, text=True, check=True
        )
        if parse(done.stdout)["statistic"] != [(statistic_of(case),)]:
            return case.name
    return None


_input = cache(lambda case: case.input)
