"""The `harken` command's entry."""

import signal


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # while importing, there is nothing to clean up
    from assistant.ui.cli.main import run
    from assistant.ui.cli.stopping import run_until_stopped

    run_until_stopped(run)


if __name__ == "__main__":
    main()
