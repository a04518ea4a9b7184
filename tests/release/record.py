"""Record what a release offers and writes, for the tests beside this file.

Run it from the root of a checkout of that release, with all its extras:

    PYTHONPATH=.:tests python PATH/TO/tests/release/record.py COMMIT

It writes a new folder COMMIT beside this file. A recording is never edited or made again: where
it and the code disagree, the code is wrong. The tests look at the current code through the same
functions, so the inputs below are permanent too. Add to them for what a new release offers.
"""

import hashlib
import inspect
import json
import os
import pickle
import sys
import tempfile
import warnings
from contextlib import chdir
from pathlib import Path

import click
import numpy as np
import pandas as pd
import pytest
from support import command, main

import multiscale_runs as msr

HERE = Path(__file__).parent
RELEASES = ["45132ea", "d463f19"]


def recorded(release, name):
    return json.loads((HERE / release / name).read_text(encoding="utf-8"))


def keyed(name):
    """Each release with each key that it has in one of its files."""
    return [(release, key) for release in RELEASES for key in recorded(release, name)]


# Inputs. Raw PCG64 output and plain arithmetic give the same numbers with every NumPy.


def noise(seed, *shape):
    return (np.random.PCG64(seed).random_raw(shape) >> 44) / 2**20


def cloud(n=64, on_curve=28, columns=("x", "y")):
    """Uniform points, the first of which lie on a bow."""
    points = pd.DataFrame(noise(1, n, len(columns)), columns=list(columns))
    x = points.x[:on_curve]
    slope = 0.7 - 0.5 * x
    curve = {"y": 0.25 + 0.7 * x - 0.25 * x * x, "z": 0.7 - 0.4 * x, "x4": 0.4 + 0.2 * x}
    if "angle" in columns:
        points["angle"] *= np.pi
    curve["angle"] = slope - slope * slope * slope / 4  # near enough its arctangent
    for name in columns[1:]:
        points.loc[x.index, name] = curve[name]
    return points


def data(family):
    if family == "image":
        pixels = noise(2, 12, 32, 32).sum(axis=0) - 6
        pixels[8 + np.arange(32) // 3, np.arange(32)] += 2.5
        return pixels
    if family == "surface":
        points = pd.DataFrame(noise(5, 96, 3), columns=[*"xyz"])
        points.loc[:55, "z"] = 0.3 + 0.25 * points.x + 0.125 * points.y
        return points
    more = {"oriented": ["angle"], "space": ["z"]}.get(family, [])
    return cloud(columns=["x", "y", *more])


def polygon():
    return pytest.importorskip("shapely").Polygon([(0, 0), (1, 0), (1, 1), (0.25, 1), (0, 0.5)])


class Sheared(msr.families.Bands):
    bend = 4
    thickest = 0.5

    def to_frame(self, unit):
        return np.stack([unit[..., 0], unit[..., 1] - 0.25 * unit[..., 0]], axis=-1)

    def from_frame(self, framed):
        return np.stack([framed[..., 0], framed[..., 1] + 0.25 * framed[..., 0]], axis=-1)


def inside_polygon():
    return cloud().query("y < 0.5 + 2 * x"), {"window": polygon()}


FAMILIES = ["graph", "planar", "rough", "parabolic", "oriented", "space", "image", "surface"]
VARIANTS = {
    "space4": lambda: (cloud(64, 32, ["x", "y", "z", "x4"]), {"family": "space", "max_slope": 0.5}),
    "own": lambda: (cloud(), {"family": Sheared}),
    "polygon": inside_polygon,
    "smooth": lambda: (cloud(), {"background": "smooth"}),
    "density": lambda: (cloud(), {"background": lambda x, y: 1 + 2 * x}),
    "map": lambda: (cloud(), {"background": 1 + noise(3, 4, 6)}),
    "catalogue": lambda: (
        cloud(),
        {"background": pd.DataFrame(noise(4, 1000, 2), columns=[*"xy"])},
    ),
    "equal_area": lambda: (cloud() * [40, 60], {"window": (0, 40, 0, 60), "equal_area": True}),
    "bounding_box": lambda: (cloud() * [30, 5] - 7, {}),
    "settings": lambda: (cloud(), {"depth": 5, "max_slope": 1.3, "count_threshold": 11}),
    "local": lambda: (cloud(128, 64), {"family": "planar", "background": "local"}),
    "prepared": lambda: (msr.prepare_image(data("image")), {"family": "image"}),
    "dark": lambda: (-data("image"), {"family": "image", "dark": True, "background": "local"}),
}
# `find` may choose another test, so only what its results offer is recorded, and not their values.
FOUND = {
    "find-even": lambda: cloud(128, 64),
    "find-clumped": lambda: np.vstack([cloud(128, 64), [0.2, 0.8] + noise(6, 40, 2) / 16]),
    "find-image": lambda: data("image"),
}
SETUPS = [
    f"{kind}-{method}" for kind in [*FAMILIES, *VARIANTS] for method in ("longest", "heaviest")
]
# One setup for each type of node.
PICKLED = [f"{kind}-longest" for kind in [*FAMILIES, "space4"]]
EXPORTED = {
    "graph-longest": 13,
    "rough-heaviest": 6,
    "surface-longest": 16,
}  # with an N* that keeps the files small


def problem(name):
    kind, method = name.split("-")
    points, options = VARIANTS[kind]() if kind in VARIANTS else (data(kind), {"family": kind})
    if kind in ("parabolic", "space", "surface"):
        options["max_slope"] = 0.75  # which is much quicker
    return points, {**options, "method": method}


def analysis_of(name):
    points, options = problem(name)
    return msr.analyze(points, **options)


def result_of(name, **more):
    if name in FOUND:
        return msr.find(FOUND[name](), level=0.25, progress=False)
    points, options = problem(name)
    return msr.detect(points, **options, **more, n_resamples=1, level=0.5)


def winning_class(analysis):
    first, key = analysis.longest_run()[0], analysis.classes[0]
    return first[: len(key)] if isinstance(key, tuple) else first.j


NULLS = {
    "default": dict,
    "heaviest": lambda: {"method": "heaviest"},
    "planar": lambda: {"family": "planar"},
    "bounding_box": lambda: {"bounding_box": True},
    "rounding": lambda: {"rounding": (0.05, 0.1)},
    "polygon": lambda: {"window": polygon()},
    "density": lambda: {"background": lambda x, y: 1 + 2 * x},
    "oriented": lambda: {"family": "oriented", "method": "heaviest", "rng": 7},
    "space": lambda: {"family": "space", "method": "heaviest"},
    "image": lambda: {"family": "image", "method": "heaviest", "n": (16, 24)},
    "low_threshold": lambda: {"count_threshold": 4},
    "surface": lambda: {"family": "surface", "max_slope": 0.75},
    "local": lambda: {"points": cloud(), "method": "heaviest", "background": "local"},
}


def null_statistics(name, n_resamples=8):
    options = {"n": 48, "n_resamples": n_resamples, **NULLS[name]()}
    if "points" in options:
        del options["n"]
        return msr.detect(**options).null_distribution().statistics.tolist()
    return msr.null_distribution(**options).statistics.tolist()


def random_streams():
    """A sample of NumPy's distributions, which it may change from one version to the next."""
    rng = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(1, 2)))
    draws = rng.random(3), rng.integers(99, size=3), rng.standard_normal(3), rng.uniform(1, 3, 3)
    return np.concatenate([*draws, rng.choice(3, 3, p=[0.2, 0.3, 0.5])]).tolist()


# Names and signatures.

MODULES = ["msr", "simulate", "theory", "view", "conformance", "families", "paper"]
STEPS = [  # of `paper`, which has no __all__
    *("strip_sizes", "count_strips", "significant_strips", "good_continuations"),
    *("significance_graph", "longest_run", "statistic"),
]
CONSTRUCTED = {"Limits", "Strip", "Case", "Report", "Failure"}  # the others come from functions


def wrong_report():
    case = msr.conformance.Case("one-point", "", np.array([[0.5, 0.5]]), 0, 0, 0)
    return msr.conformance.verify(lambda *_: 99, [case], shrink=False)


def page():
    return msr.view.explore(msr.detect(cloud(4, 4), depth=0, length_threshold=1))


INSTANCES = {
    "Analysis": lambda: analysis_of("graph-longest"),
    "Result": lambda: result_of("graph-longest"),
    "NullDistribution": lambda: msr.null_distribution(16, n_resamples=1),
    "Limits": lambda: msr.Limits(),
    "Strip": lambda: msr.Strip(1, 0, 0, 0),
    "Case": lambda: wrong_report().failure.case,
    "Report": wrong_report,
    "Failure": lambda: wrong_report().failure,
    "HolderCurve": lambda: msr.simulate.holder_curve(rng=0),
    "Page": page,
    "Frame": lambda: msr.prepare_image(data("image")),
}
OWNERS = [*MODULES, *INSTANCES, "Bands"]


def public(owner):
    """What a module or an object offers, by name."""
    if owner == "Bands":
        names = ["to_frame", "from_frame", "bend", "thickest"]
        return {name: getattr(msr.families.Bands, name) for name in names}
    if owner in MODULES:
        thing = msr if owner == "msr" else getattr(msr, owner)
        names = STEPS if owner == "paper" else thing.__all__
    else:
        thing = INSTANCES[owner]()
        names = [name for name in dir(thing) if name[0] != "_" and not hasattr(tuple, name)]
    return {name: getattr(thing, name) for name in names}


def parameters(function):
    """Each parameter's kind and, if it has one, its default."""
    return {
        p.name: [p.kind.name] + ([] if p.default is p.empty else [repr(p.default)])
        for p in inspect.signature(function).parameters.values()
    }


def described(owner, name, value):
    if inspect.isroutine(value) or name in CONSTRUCTED:
        return {"parameters": parameters(value)}
    if inspect.isclass(value) and issubclass(value, Exception):
        return {"bases": [base.__name__ for base in value.__mro__]}
    if name in ("CURVES", "PATHS", "SURFACES"):
        return {"keys": list(value)}
    return {"value": value} if owner == "Bands" else {}


def flags(name):
    """Every spelling of a command's flags, and its arguments by position."""
    found = {}
    chosen = main if name == "main" else main.get_command(click.Context(main), name)
    with click.Context(chosen, **main.context_settings) as context:
        params = [param.to_info_dict() for param in chosen.get_params(context)]
    arguments = [p for p in params if p["param_type_name"] == "argument"]
    for param in params:
        facts = {key: param.get(key) for key in ("default", "nargs", "multiple", "is_flag")}
        facts |= {"required": param["required"], "choices": param["type"].get("choices", [])}
        if param in arguments:
            found[f"argument {arguments.index(param)}"] = facts
        else:
            found |= dict.fromkeys(param["opts"], facts)
            found |= {flag: {**facts, "negates": True} for flag in param["secondary_opts"]}
    return json.loads(json.dumps(found))


# Answers, tables and JSON.


def keys(value, path=""):
    """The path of every key in some JSON, such as "run[].k"."""
    if isinstance(value, list):
        return sorted({key for item in value for key in keys(item, f"{path}[]")})
    if isinstance(value, dict):
        paths = {f"{path}.{key}".lstrip("."): item for key, item in value.items()}
        return sorted({key for at, item in paths.items() for key in [at, *keys(item, at)]})
    return []


def answer(analysis):
    return {
        "statistic": analysis.statistic,
        "run": [list(node) for node in analysis.longest_run()],
        "depth": analysis.depth,
        "count_threshold": analysis.count_threshold,
    }


def columns(result):
    analysis = result.analysis
    first, j = analysis.longest_run()[0], winning_class(analysis)
    members = analysis.members(first)
    tables = {
        "summary": analysis.summary(),
        "strips": analysis.strips(j),
        "members": members,
        "strips_holding": analysis.strips_holding(members.index[0]),
        "continuations": analysis.continuations(first),
        "components": analysis.components(),
        "compare_thresholds": analysis.compare_thresholds([analysis.count_threshold + 1]),
        "result.run": result.run,
        "result.curve": result.curve,
        "result.band": result.band,
        "result.members": result.members,
        "null.table": result.null_distribution().table(),
    }
    found = {name: list(table.columns) for name, table in tables.items()}
    return found | {
        "node": list(first._fields),
        "attributes": sorted(analysis.graph(j).nodes[first]),
    }


OUTPUTS = {
    "detect": "detect strong.csv",
    "detect-simulated": "detect faint.csv --n-resamples 39",
    "detect-threshold": "detect faint.csv --x y --y x --window 0 2 0 1 --length-threshold 3",
    "detect-further": "detect faint.csv --method heaviest --filaments 2 --n-resamples 1 --level .5",
    "calibrate": "calibrate --n 48 --count-threshold 4 --bounding-box --n-resamples 19 --seed 3",
    "calibrate-heaviest": "calibrate --n 48 --method heaviest --n-resamples 9 --level 0.2",
    "detect-local": "detect strong.csv --method heaviest --background local --n-resamples 19",
}


def output(name):
    """What a command prints with --json. It writes its input to the working folder."""
    cloud(96, 64).to_csv("strong.csv", index=False)
    cloud(64, 16).to_csv("faint.csv", index=False)
    done = command(*OUTPUTS[name].split(), "--n-jobs", 1, "--json")
    assert done.exit_code == 0, done.output
    return done.stdout


def verified(statistic):
    """The exit status and JSON of `verify`, for a program that always prints this statistic."""
    program = [sys.executable, "-S", "-c", f"print('statistic {statistic}')"]
    done = command("verify", "--case", "all-empty", "--no-shrink", "--json", "--", *program)
    report = json.loads(done.stdout)
    return {"status": done.exit_code, "verdict": report["verdict"], "keys": keys(report)}


def case_digests():
    cases = msr.conformance.cases()
    return {case.name: hashlib.sha256(case.input.encode()).hexdigest()[:16] for case in cases}


def graph_facts(graph):
    (kind,) = {type(node) for node in graph}
    return {
        "type": kind.__name__,
        "fields": list(kind._fields),
        "attributes": sorted(next(iter(graph.nodes.values()))),
        "size": [len(graph), graph.number_of_edges()],
    }


def small_graph(name):
    """An analysis at the highest N* that leaves a run of two strips, and its winning class."""
    analysis = analysis_of(name)
    while (higher := analysis.with_threshold(analysis.count_threshold + 1)).statistic >= 2:
        analysis = higher
    return analysis, winning_class(analysis)


def record(folder):
    def write(name, entries):
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
        (folder / name).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")

    for part in ("graphs", "outputs"):
        (folder / part).mkdir(parents=True)

    nulls = {}
    for name in NULLS:
        os.environ["MULTISCALE_RUNS_CACHE"] = str(folder / "cache" / name)
        nulls[name] = null_statistics(name)
    write("nulls.json", nulls)
    write("numpy.json", {"version": np.__version__, "streams": random_streams()})
    os.environ["MULTISCALE_RUNS_CACHE"] = "cache"

    offered = {(owner, name): value for owner in OWNERS for name, value in public(owner).items()}
    write("names.json", {".".join(key): described(*key, value) for key, value in offered.items()})
    commands = ["main", *main.commands]
    write("flags.json", {f"{c} {flag}": v for c in commands for flag, v in flags(c).items()})
    write("answers.json", {name: answer(analysis_of(name)) for name in SETUPS})
    results = {
        n: result_of(n) for n in SETUPS if n.split("-")[0] in [*FAMILIES, "density", "local"]
    }
    results |= {name: result_of(name) for name in FOUND}
    write("columns.json", {name: columns(result) for name, result in results.items()})
    write("keys.json", {name: keys(result.to_dict()) for name, result in results.items()})
    write("verify.json", {statistic: verified(statistic) for statistic in ("0", "99")})
    write("case-digests.json", case_digests())

    for name in OUTPUTS:
        (folder / "outputs" / f"{name}.json").write_text(output(name), encoding="utf-8")
    for name, threshold in EXPORTED.items():
        result = result_of(name, count_threshold=threshold)
        msr.export(result, folder / "exports" / name, classes=[winning_class(result.analysis)])
    chosen = ["threshold", "last-bit-of-x", "edge-corner-up-up", "all-empty"]
    cases = [case for case in msr.conformance.cases() if case.name in chosen]
    msr.conformance.write_cases(cases, folder / "cases.json")

    graphs = {}
    for name in PICKLED:
        analysis, j = small_graph(name)
        (folder / "graphs" / f"{name}.pickle").write_bytes(pickle.dumps(analysis.graph(j), 4))
        graphs[name] = {"count_threshold": analysis.count_threshold, "class": j}
        graphs[name] |= graph_facts(analysis.graph(j))
    write("graphs.json", graphs)


if __name__ == "__main__":
    print(f"Recording {Path(msr.__file__).parent}")
    warnings.simplefilter("ignore", msr.DataWarning)
    destination = Path(__file__).resolve().parent / sys.argv[1]
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        record(destination)
