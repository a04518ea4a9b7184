"""The command `verify`, which checks another implementation case by case."""

import json
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from multiscale_runs import conformance
from multiscale_runs.basics import InputError
from multiscale_runs.cli import files, options
from multiscale_runs.cli.outputs import refuse_foreign, say
from multiscale_runs.conformance.catalogue import CHEAP_ROUNDS, ROUNDS
from multiscale_runs.conformance.protocol import FIELDS, LIMITS
from multiscale_runs.conformance.verification import MAX_OUTPUT, TIMEOUT

_ABOUT_DATA = "window", "equal_area", "depth", "max_slope", "count_threshold"


@click.command(cls=options.WithWindow, context_settings={"allow_interspersed_args": False})
@click.argument("command", nargs=-1, type=click.UNPROCESSED)
@click.option(
    "--method",
    type=click.Choice(list(FIELDS)),
    default="longest",
    help="What the program computes: the paper's test, or the heaviest run.",
)
@click.option(
    "--random",
    default=ROUNDS,
    help=f"How many rounds of random cases follow the fixed ones. With --batch, {CHEAP_ROUNDS}.",
)
@click.option(
    "--max-points",
    default=300,
    help="The most points in a plain random cloud. With --data, the limit on points instead.",
)
@click.option("--max-work", default=LIMITS.work, help="The limit on steps to count one class.")
@click.option("--max-graph", default=LIMITS.graph, help="The limit on a class's strips and edges.")
@click.option("--seed", default=0, help="The seed of the random cases.")
@click.option("--thorough", is_flag=True, help="Add larger and slower cases.")
@click.option("--case", "names", multiple=True, metavar="NAME", help="Run only this; repeatable.")
@click.option("--cases", "file", type=options.FILE, help="Take the cases from this JSON file.")
@click.option(
    "--data",
    type=options.FILE_OR_STDIN,
    help="Take the one case from these points, with the flags that follow, as in detect.",
)
@options.plane
@options.settings
@click.option("--batch", is_flag=True, help="Start it once; it prints 'end' after each answer.")
@click.option("--repeat", default=1, help="How often to ask for each case, to reveal races.")
@click.option(
    "--speed",
    is_flag=True,
    help="If it passes, compare its CPU time with ours: on ever larger clouds, or on the sizes "
    "that follow, as in --speed 1000 100000.",
)
@click.option("--sizes", hidden=True, type=lambda text: list(map(int, re.findall("[^, ]+", text))))
@click.option("--limit-points", type=int, help="The largest n that it supports.")
@click.option("--limit-depth", type=int, help="The largest J that it supports.")
@click.option("--limit-slope", type=float, help="The largest S that it supports.")
@click.option(
    "--require", default="", metavar="KIND,...", help="Check these even if never printed."
)
@click.option("--shrink/--no-shrink", default=True, help="Make a failing case small.")
@click.option("--save-to", default="verify-failures", metavar="FOLDER", help="Where it is saved.")
@click.option("--timeout", default=TIMEOUT, help="Seconds allowed for one case.")
@click.option("--max-output", default=MAX_OUTPUT, help="Megabytes allowed for one case.")
@click.option("--list", "listing", is_flag=True, help="Print the cases' names and rules.")
@click.option("--write-cases", type=options.OutputFile(), help="Write cases and answers as JSON.")
@options.overwrite
@options.as_json
def verify(
    command: tuple[str, ...],
    method: str,
    random: int,
    max_points: int,
    max_work: float,
    max_graph: float,
    seed: int,
    thorough: bool,
    data: str | None,
    names: tuple[str, ...],
    file: str | None,
    require: str,
    listing: bool,
    write_cases: Path | None,
    overwrite: bool,
    as_json: bool,
    **settings: Any,
) -> None:
    """Check another implementation: verify -- COMMAND [ARG ...]

    The command speaks the protocol of docs/verify.md. The exit status is 1 if it fails.
    """
    if not (command or listing or write_cases):
        raise click.UsageError("Give the program to check, as in: verify -- ./program")
    if write_cases and not overwrite:
        refuse_foreign(write_cases, re.compile(rb'\s*{\s*"format_version":\s*\d+,\s*"cases"').match)
    reading = {name: settings.pop(name) for name in files.TABLE}
    own = {name: settings.pop(name) for name in _ABOUT_DATA}
    if (data and file) or (not data and any(map(options.given, [*reading, *own]))):
        raise click.UsageError("--data goes without --cases, and the flags about points need it.")
    settings["speed"] = settings.pop("sizes") or settings["speed"]
    limits = replace(LIMITS, work=max_work, graph=max_graph)
    if data:
        limits = replace(limits, points=max_points) if options.given("max_points") else limits
        points = files.points_in(data, **reading)
        cases = [conformance.case_from(points, method=method, limits=limits, **own)]
    elif file:
        cases = conformance.read_cases(file)
        if options.given("method") and any(case.method != method for case in cases):
            raise InputError(f"{file} has cases of another method than {method}, and says which.")
    else:
        huge = thorough or any(name.startswith("huge-") for name in names)
        if (settings["batch"] or names) and not options.given("random"):
            random = CHEAP_ROUNDS
        cases = conformance.cases(
            random=random, max_points=max_points, seed=seed, thorough=huge, method=method
        )
    if unknown := set(names) - {case.name for case in cases}:
        raise InputError(f"There is no case {min(unknown)!r}. --list gives the names.")
    cases = [case for case in cases if case.name in names or not names]

    if listing:
        say("\n".join(f"{case.name:<27} {case.rule}" for case in cases))
    if write_cases:
        conformance.write_cases(cases, write_cases)
    if command:
        kinds = require.replace(",", " ").split()
        report = conformance.verify(
            command, cases, require=kinds, progress=True, limits=limits, **settings
        )
        warnings = files.heard()
        say(json.dumps({**report.to_dict(), "warnings": warnings}) if as_json else repr(report))
        if report.passed and not (as_json or thorough or data or file or names):
            say("Not run: the larger and slower cases of --thorough.")
        sys.exit(0 if report.passed else 1)
