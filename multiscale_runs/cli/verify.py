"""`multiscale-runs verify`"""

import json
import signal
import sys
from pathlib import Path
from typing import Any

import click

from multiscale_runs import conformance
from multiscale_runs.basics import InputError
from multiscale_runs.cli import options
from multiscale_runs.conformance.verification import MAX_OUTPUT, TIMEOUT


@click.command(context_settings={"allow_interspersed_args": False})
@click.argument("command", nargs=-1, type=click.UNPROCESSED)
@click.option("--random", default=12, help="How many random clouds follow the fixed cases.")
@click.option("--max-points", default=300, help="The most points in a random cloud.")
@click.option("--seed", default=0, help="The seed of the random clouds.")
@click.option("--case", "names", multiple=True, metavar="NAME", help="Run only this; repeatable.")
@click.option(
    "--cases",
    "file",
    type=click.Path(exists=True, dir_okay=False),
    help="Take the cases from this JSON file.",
)
@click.option(
    "--require", default="", metavar="KIND,...", help="Check these even if never printed."
)
@click.option("--shrink/--no-shrink", default=True, help="Make a failing case small.")
@click.option("--save-to", default="verify-failures", metavar="FOLDER", help="Where it is saved.")
@click.option("--timeout", default=TIMEOUT, help="Seconds allowed for one case.")
@click.option("--max-output", default=MAX_OUTPUT, help="Megabytes allowed for one case.")
@click.option("--list", "listing", is_flag=True, help="Print the cases' names and rules.")
@click.option("--write-cases", type=options.OutputFile(), help="Write cases and answers as JSON.")
@options.as_json
def verify(
    command: tuple[str, ...],
    random: int,
    max_points: int,
    seed: int,
    names: tuple[str, ...],
    file: str | None,
    require: str,
    listing: bool,
    write_cases: Path | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Check another implementation: verify -- COMMAND [ARG ...]

    The command is started once for each case, and speaks the protocol of docs/verify.md. The exit
    status is 1 if it fails.
    """
    if not (command or listing or write_cases):
        raise click.UsageError("Give the program to check, as in: verify -- ./program")
    if file:
        cases = conformance.read_cases(file)
    else:
        cases = conformance.cases(random=random, max_points=max_points, seed=seed)
    if unknown := set(names) - {case.name for case in cases}:
        raise InputError(f"There is no case {min(unknown)!r}. --list gives the names.")
    cases = [case for case in cases if case.name in names or not names]

    if listing:
        click.echo("\n".join(f"{case.name:<28}{case.rule}" for case in cases))
    if write_cases:
        conformance.write_cases(cases, write_cases)
    if command:
        # Leave through the clean-up that ends the candidate, even when told to terminate.
        usual = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        try:
            kinds = require.replace(",", " ").split()
            report = conformance.verify(command, cases, require=kinds, progress=True, **settings)
        finally:
            signal.signal(signal.SIGTERM, usual)
        click.echo(json.dumps(report.to_dict()) if as_json else repr(report))
        sys.exit(0 if report.passed else 1)
