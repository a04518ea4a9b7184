"""The commands that test a cloud: `learn`, `demo`, `find`, `detect`, `explore` and `export`."""

import json
import shlex
from pathlib import Path
from typing import Any

import click

from multiscale_runs import simulate
from multiscale_runs.analysis.wording import Lines, as_text
from multiscale_runs.cli import options
from multiscale_runs.cli.files import READING, family_for, heard, opened
from multiscale_runs.cli.outputs import refuse_clashes, say
from multiscale_runs.decision import detection
from multiscale_runs.decision.result import Result, as_result, report_of
from multiscale_runs.engine import Limits
from multiscale_runs.families import FAMILIES
from multiscale_runs.finding import find as choosing
from multiscale_runs.finding.report import FindReport
from multiscale_runs.io.exports import export as files
from multiscale_runs.io.images.image import on_the_sky
from multiscale_runs.io.source import File, load
from multiscale_runs.view.pages import lesson, make_page
from multiscale_runs.view.result import save_results

N, ON_CURVE = 1024, 51  # the paper's n, and ε = 1/20 of it
ON_THE_SKY = "(RA, Dec) from ({:.5f}, {:.5f}) to ({:.5f}, {:.5f}), in ICRS degrees."


@click.command()
@click.option(
    "--output", type=options.OutputFile(".html", ".htm"), default="lesson.html", help="The page."
)
def learn(output: Path) -> None:
    """Write a lesson in which the test runs live in the browser."""
    lesson().save(output)
    say(f"The lesson is in {click.format_filename(output)}. Open it in a browser.")


@click.command(cls=options.Careful)
@click.option("--seed", default=0, help="The seed of the two clouds.")
@options.plot
@options.page
def demo(seed: int, plot: Path | None, output: Path | None) -> None:
    """Run the paper's worked example and its null twin."""
    clouds = {
        f"1. The paper's example: {N} points, of which {ON_CURVE} lie on a gently bent curve.": (
            simulate.filament(N, "bow", on_curve=ON_CURVE, rng=seed)
        ),
        f"2. Its null twin: {N} uniform points.": simulate.uniform(N, rng=seed),
    }
    results = []
    for title, points in clouds.items():
        say(title)
        results.append(detection.detect(points, n_jobs=-1))
        say(f"{results[-1]}\n")
    if plot:
        save_results(results, plot)
        say(f"The picture is in {plot}.")
    if output:
        make_page(results[0], source="The paper's example").save(output)
        say(f"The page is in {output}. Open it in a browser.")
    if not (plot or output):
        say("To see them, add --plot demo.png. To explore, add --output demo.html.")
    say("For your own points: multiscale-runs find FILE")


@click.command(cls=options.WithWindow)
@options.file
@options.data
@click.option(
    "--family", type=click.Choice(list(FAMILIES)), help="The kind of data. By default, from FILE."
)
@options.mask
@click.option("--filaments", type=int, help="The most curves to report. By default, all.")
@options.simulations
@options.plot
@options.page
@options.as_json
def find(file: str, plot: Path | None, output: Path | None, as_json: bool, **flags: Any) -> None:
    """Find every curve in FILE, with no options to choose. Any verdict exits with 0."""
    content = load(file)
    flags["family"] = flags["family"] or family_for(content, flags)
    with opened(content, **flags) as (data, python_options):
        result = _with_warnings(choosing.find(data, **python_options))
    flags["prepare"] = flags["family"] == "image"
    sky = _print(result, content, flags, as_json)
    if isinstance(report := report_of(result), FindReport) and report.repeat:
        say(f"The same test: {_command(file, flags, report.repeat)}", err=as_json)
    if plot:
        save_results([result], plot)
    if output:
        make_page(result, click.format_filename(file, shorten=True), more=sky).save(output)


@click.command(cls=options.WithWindow)
@options.test
@options.plot
@options.as_json
def detect(file: str, plot: Path | None, as_json: bool, **settings: Any) -> None:
    """Test the points or the image in FILE for a curve. Any verdict exits with 0."""
    content = load(file)
    result = _detect_in_file(content, **settings)
    _print(result, content, settings, as_json)
    if plot:
        save_results([result], plot)


@click.command(cls=options.WithWindow)
@options.test
@click.option(
    "--output", type=options.OutputFile(".html", ".htm"), required=True, help="The page to write."
)
def explore(file: str, output: Path, **settings: Any) -> None:
    """Test the points in FILE, and write a web page on which to explore every graph."""
    result = _detect_in_file(content := load(file), **settings)
    sky = _print(result, content, settings, as_json=False)
    make_page(result, click.format_filename(file, shorten=True), more=sky).save(output)
    say(f"The page is in {click.format_filename(output)}. Open it in a browser.")


@click.command(cls=options.WithWindow)
@options.test
@click.option("--output", "-o", required=True, type=click.Path(file_okay=False), help="The folder.")
@click.option(
    "--class",
    "classes",
    multiple=True,
    metavar="KEY",
    help="Only this class, as 3 or 10_3; repeatable.",
)
@options.overwrite
def export(
    file: str, output: str, classes: tuple[str, ...], overwrite: bool, **settings: Any
) -> None:
    """Write each class as GraphML and CSV, the run as GeoJSON, and any network.graphml."""
    refuse_clashes({path for pattern in files.PATTERNS for path in Path(output).glob(pattern)})
    result = _detect_in_file(load(file), **settings)
    known = {files.joined(key): key for key in result.analysis.classes}
    if unknown := [name for name in classes if name not in known]:
        raise click.UsageError(f"There is no class {unknown[0]}. Choose from {', '.join(known)}.")
    chosen = [known[name] for name in classes] or None
    written = files.export(result, output, classes=chosen, overwrite=overwrite)
    say(_as_text(result))
    say(f"Wrote {len(written)} files to {output}; export.json lists them.")


def _detect_in_file(file: File, **flags: Any) -> Result:
    with opened(file, **flags) as (data, python_options):
        return _with_warnings(detection.detect(data, **python_options))


def _with_warnings(result: Result) -> Result:
    """Add the warnings that the command has shown. An image's array cannot carry its reader's."""
    more = [text for text in dict.fromkeys(heard()) if text not in result.warnings]
    return as_result(report_of(result).with_notes(*more)) if more else result


def _print(result: Result, file: File, flags: dict[str, Any], as_json: bool) -> Lines:
    """Print the report or the JSON. Add each curve's place on the sky, and return those lines."""
    every, image, hdu = [result, *result.further], flags["family"] == "image", flags["hdu"]
    skies = [
        on_the_sky(file, r.curve.to_numpy(), hdu) if image and r.reject else None for r in every
    ]
    # An edge or a spike also counts as a rejection, but the report does not list it as a curve.
    lines = [
        ("Sky", ON_THE_SKY.format(*sky[[0, -1]].flat))
        for each, sky in zip(every, skies, strict=True)
        if sky is not None and len(sky) and (each is result or each.verdict == "curve")
    ]
    if as_json:
        record = _with_warnings(result).to_dict()
        for each, sky in zip([record, *record["further"]], skies, strict=True):
            each["curve_sky"] = None if sky is None else sky.tolist()
        say(json.dumps(record))
    else:
        say(as_text(_as_text(result), lines))
    return lines


def _as_text(result: Result) -> str:
    """The report without its warnings, which went to stderr."""
    return report_of(result).as_text(in_python=False)


def _command(file: str, flags: dict[str, Any], chosen: dict[str, object]) -> str:
    """The `detect` command that reads the file as `find` did, and takes the options it chose."""
    given = {name: flags[name] for name in (*READING, "window", "polygon")}
    given |= {name: value for name, value in chosen.items() if name not in ("window", "limits")}
    given["window"] = given["window"] or (None if given["polygon"] else chosen.get("window"))
    for limit, value in vars(Limits()).items():
        given[f"max_{limit}"] = flags[f"max_{limit}"] != value and flags[f"max_{limit}"]
    words = ["multiscale-runs", "detect", f"./{file}" if file[:1] == "-" != file else file]
    for name, value in given.items():
        flag = "--seed" if name == "rng" else f"--{name.replace('_', '-')}"
        if name == "window" and value:
            words += [flag, *(repr(bound).removesuffix(".0") for bound in value)]
        elif isinstance(value, tuple):
            words += [word for each in value for word in (flag, str(each))]
        elif value:
            words += [flag] if value is True else [flag, str(value)]
    return shlex.join(words)
