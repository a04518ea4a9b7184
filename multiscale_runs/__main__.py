"""Start the command. Its libraries take seconds to load, and Ctrl-C ends that quietly."""

import os
import signal


def main() -> None:
    usual = signal.getsignal(signal.SIGINT)
    if usual is signal.default_int_handler:  # a library may turn the exception into another
        signal.signal(signal.SIGINT, lambda *_: os._exit(130))
    from multiscale_runs import cli

    signal.signal(signal.SIGINT, usual)
    cli.main(prog_name="multiscale-runs")


if __name__ == "__main__":
    main()
