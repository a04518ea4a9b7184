"""`multiscale-runs demo`"""

from pathlib import Path

import click

from multiscale_runs import simulate
from multiscale_runs.cli import options
from multiscale_runs.cli.pictures import save_results
from multiscale_runs.decision import detection
from multiscale_runs.view.explorer import make_page, require_bokeh

N, ON_CURVE = 1024, 51  # the paper's n, and ε = 1/20 of it


@click.command()
@click.option("--seed", default=0, help="The seed of the two clouds.")
@options.plot
@click.option(
    "--output",
    type=options.OutputFile(".html", ".htm"),
    help="Write a web page on which to explore the first cloud.",
)
def demo(seed: int, plot: Path | None, output: Path | None) -> None:
    """Run the paper's worked example and its null twin."""
    if output:
        require_bokeh()
    clouds = {
        f"1. The paper's example: {N} points, of which {ON_CURVE} lie on a gently bent curve.": (
            simulate.filament(N, "bow", on_curve=ON_CURVE, rng=seed)
        ),
        f"2. Its null twin: {N} uniform points.": simulate.uniform(N, rng=seed),
    }
    results = []
    for title, points in clouds.items():
        click.echo(title)
        results.append(detection.detect(points, n_jobs=-1))
        click.echo(f"{results[-1]}\n")
    if plot:
        save_results(results, plot)
        click.echo(f"The picture is in {plot}.")
    if output:
        make_page(results[0], source="The paper's example").save(output)
        click.echo(f"The page is in {output}. Open it in a browser.")
    if not (plot or output):
        click.echo("To see them, add --plot demo.png. To explore, add --output demo.html.")
    click.echo("For your own points: multiscale-runs detect FILE")
