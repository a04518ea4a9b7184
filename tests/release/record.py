"""Record what a release offers and writes, for the tests beside this file.

Run it from the root of a checkout of that release, with all its extras:

    PYTHONPATH=.:tests python PATH/TO/tests/release/record.py COMMIT

It writes a new folder COMMIT beside this file. A recording is never edited or made again: where
it and the code disagree, the code is wrong. The tests look at the current code through the same
functions and the same `setups.py`. Add to both for what a new release offers.

Outputs, exports and calibrations are stored once, with the first release that has them.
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
from setups import (
    EXPORTED,
    FAINT,
    FAMILIES,
    FOUND,
    NULLS,
    PICKLED,
    SETUPS,
    analysis_of,
    cloud,
    data,
    decided,
    null_statistics,
    random_streams,
    result_of,
    winning_class,
)
from support import command, main

import multiscale_runs as msr

HERE = Path(__file__).parent
RELEASES = ["45132ea", "d463f19", "31f0cc2", "d5e2357"]


def recorded(release, name):
    return json.loads((HERE / release / name).read_text(encoding="utf-8"))


def keyed(name):
    """Each release with each key that it has in one of its files, if it has that file."""
    having = [release for release in RELEASES if (HERE / release / name).exists()]
    return [(release, key) for release in having for key in recorded(release, name)]


def stored(folder):
    """Each release with the name of each thing in one of its folders."""
    return [(r, path.stem) for r in RELEASES for path in sorted((HERE / r / folder).glob("*"))]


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


def result_keys(name, result):
    """The keys of a result's JSON, without those that are there only by the outcome of a fit."""
    paths = keys(result.to_dict())
    if name not in FOUND:  # only those clouds are sure to have a curve
        return [
            path
            for path in paths
            if not path.startswith(("curves[]", "network.nodes[]", "network.edges[]"))
        ]
    return [path for path in paths if not (path.startswith("further[]") and path.count(".") > 1)]


def decision(result):
    fields = ["statistic", "pvalue", "pvalue_bound", "pvalue_method", "n_simulated", "reject"]
    return {field: getattr(result, field) for field in fields}


def network_fields(network):
    """The names and types of what nodes and edges hold."""
    held = {"nodes": network.nodes.values(), "edges": network.edges.values()}
    return {"graph": type(network).__name__} | {
        part: {field: type(value).__name__ for each in every for field, value in each.items()}
        for part, every in held.items()
    }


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
        "result.curves": result.curves,
        "result.labels": result.labels,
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
    "detect-evidence": "detect strong.csv --method evidence",
    "calibrate-evidence": "calibrate --n 48 --method evidence --n-resamples 9 --level 0.2",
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
    while not name.endswith("evidence"):  # whose graph does not depend on N*
        higher = analysis.with_threshold(analysis.count_threshold + 1)
        if len(higher.longest_run()) < 2:
            break
        analysis = higher
    return analysis, winning_class(analysis)


def record(folder):
    def write(name, entries):
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
        (folder / name).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")

    def new(part, names):
        earlier = {name for release, name in stored(part) if release != folder.name}
        return [name for name in names if name not in earlier]

    for part in ("graphs", "outputs"):
        (folder / part).mkdir(parents=True)

    nulls = {}
    for name in new("cache", NULLS):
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
    write("decisions.json", {name: decision(decided(name)) for name in [*SETUPS, *FAINT]})
    results = {
        n: result_of(n) for n in SETUPS if n.split("-")[0] in [*FAMILIES, "density", "local"]
    }
    results |= {name: result_of(name) for name in FOUND}
    write("columns.json", {name: columns(result) for name, result in results.items()})
    write("keys.json", {name: result_keys(name, result) for name, result in results.items()})
    write("networks.json", {name: network_fields(results[name].network) for name in FOUND})
    (folder / "network.pickle").write_bytes(pickle.dumps(results["find-even"].network, 4))
    write("verify.json", {statistic: verified(statistic) for statistic in ("0", "99")})
    write("case-digests.json", case_digests())

    for name in new("outputs", OUTPUTS):
        (folder / "outputs" / f"{name}.json").write_text(output(name), encoding="utf-8")
    for name in new("exports", EXPORTED):
        result = result_of(name, count_threshold=EXPORTED[name])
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
