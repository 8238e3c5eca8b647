"""The `tps61xx` program. A call that a running holder can answer loads nothing else."""

import sys


def main() -> None:
    if sys.argv[1:2] in (["set"], ["get"]):
        from .holder import answer_quickly

        if (exit_code := answer_quickly(sys.argv[1], sys.argv[2:])) is not None:
            sys.exit(exit_code)
    from . import _cli

    _cli.main(prog_name="tps61xx")


if __name__ == "__main__":
    main()
