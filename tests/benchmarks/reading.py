"""The time to read a million rows of text, beside pandas with exact floats.

Run: python tests/benchmarks/reading.py
"""

import io
import timeit
import warnings
from functools import partial

import numpy as np
import pandas as pd

import multiscale_runs as msr


def seconds(read, content):
    return min(timeit.repeat(lambda: read(io.BytesIO(content)), number=1, repeat=3))


warnings.simplefilter("ignore")  # pandas 3.1 is always exact, and says so
points = pd.DataFrame(np.random.default_rng(0).random((10**6, 2)) * 100, columns=["x", "y"])
for name, frame, form in [
    ("x and y in full", points, {}),
    ("three decimals, with a name", points.round(3).assign(name="oak, old"), {}),
    ("semicolons and decimal commas", points, {"sep": ";", "decimal": ","}),
]:
    content = frame.to_csv(index=False, **form).encode()
    ours = seconds(msr.read_points, content)
    theirs = seconds(partial(pd.read_csv, float_precision="round_trip", **form), content)
    print(f"| {name} | {ours:.2f} s | {theirs:.2f} s | {ours / theirs:.1f} |")
