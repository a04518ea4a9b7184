"""The command `multiscale-runs`. Results go to stdout; progress and warnings go to stderr."""

import io
import sys
import warnings

import click

from multiscale_runs import __version__
from multiscale_runs.basics import DataWarning, InputError
from multiscale_runs.cli.detect import demo, detect, explore, export, find, learn
from multiscale_runs.cli.files import heard
from multiscale_runs.cli.outputs import say
from multiscale_runs.cli.simulate import calibrate, simulate
from multiscale_runs.cli.verify import verify
from multiscale_runs.cli.verify_null import verify_null


class _Refusal(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    """Turns bad input into a message and exit status 2, and warnings into plain lines."""

    def invoke(self, ctx: click.Context) -> object:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # for consoles that lack Unicode
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", DataWarning)
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except InputError as error:
            raise _Refusal(str(error)) from None
        except MemoryError:
            raise _Refusal(
                "There is not enough memory. Test a part or a sample of the data."
            ) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            raise _Refusal(f"{where}{error.strerror or error}") from None
        except KeyboardInterrupt:
            say("\nStopped. Any finished simulations are kept in the cache.", err=True)
            ctx.exit(130)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    heard().append(str(message))
    say(f"Warning: {message}", err=True)


@click.group(
    cls=_Commands,
    commands=[learn, demo, find, detect, simulate, calibrate, explore, export, verify, verify_null],
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(__version__)
def main() -> None:
    """Is there a faint curve in this cloud of points, how sure are we, and where is it?

    The multiscale significant-runs test of Arias-Castro, Donoho and Huo (2006).
    Start with: multiscale-runs demo
    """
