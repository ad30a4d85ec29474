"""The `relkit` command."""

import argparse
import io
import sys
import warnings
from pathlib import Path
from typing import NoReturn

from relkit import __version__
from relkit.base.inputs import non_negative
from relkit.base.slips import ModelWarning
from relkit.course.copying import copy_course, lacks_solutions
from relkit.course.homework import commands as homework
from relkit.maintenance.failure_log import counted

SOURCES = ("slides", "bobalo", "su", "hajeeh", "pang")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"relkit: {message} (see {self.prog} --help)\n")


def main(arguments: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A pipe on Windows has a code page, which lacks the letters of many names.
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = _parser()
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments[:1] == ["lab"]:
        from relkit.course.lab import with_values_attached

        arguments = with_values_attached(arguments, flags=["--no-solutions"])
    options, rest = parser.parse_known_args(arguments)
    if rest and options.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    try:
        if options.command == "reproduce":
            return _reproduce(options)
        if options.command in ("homework", "mark"):
            with warnings.catch_warnings(action="default", category=ModelWarning):
                warnings.showwarning = _show_warning
                return homework.run(options)
        handout = options.command == "lab" and lacks_solutions(options.folder)
        _copy(options.folder, solutions=not (options.no_solutions or handout))
        if options.command == "lab":
            from relkit.course.lab import open_lab

            open_lab(options.folder, rest)
    except (ValueError, OSError) as error:
        print("relkit:", *_with_flags(error).split(), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("relkit: interrupted", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="relkit", description="A course on the reliability of repairable systems."
    )
    parser.add_argument("--version", action="version", version=f"relkit {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    copy = command("copy", "lay out the course in a folder, adding only what is missing")
    copy.add_argument("folder", metavar="DIR", type=_path)
    lab = command("lab", "do the same, then open JupyterLab; other options go to JupyterLab")
    lab.add_argument(
        "folder", metavar="DIR", type=_path, nargs="?", default="relkit-course", help="%(default)s"
    )
    for each in (copy, lab):
        each.add_argument("--no-solutions", action="store_true", help="leave out the solutions")
    again = command("reproduce", "re-execute the supplements, or your own, and check the results")
    again.add_argument("folder", metavar="OUT", type=_path)
    again.add_argument("--source", choices=SOURCES, action="append", help="only this source")
    again.add_argument("--course", metavar="DIR", type=_path, help="use this copy's supplements")
    again.add_argument("--notebook", metavar="FILE", type=_path, help="your own supplement")
    again.add_argument("--record", action="store_true", help="record its results, not compare")
    again.add_argument("--tolerance", type=float, help="the relative change allowed; 1e-9")
    again.add_argument("--floor", type=float, help="the absolute change allowed; 0")
    homework.add_commands(command, _path)
    return parser


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print("relkit:", _with_flags(message), file=sys.stderr)


def _with_flags(message: object) -> str:
    """The readers name an argument where the command has a flag."""
    return str(message).replace("encoding=", "--encoding")


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _copy(folder: Path, solutions: bool) -> None:
    report = copy_course(folder, solutions)
    for name in report.changed:
        print(f"Left alone, as it differs from the course's version: {name}")
    print(f"Added {counted(len(report.added), 'file')} to {folder}", flush=True)


def _reproduce(options: argparse.Namespace) -> int:
    from relkit.course import reproduce

    given = {name: getattr(options, name) for name in ("tolerance", "floor")}
    allowed = {name: non_negative(x, f"--{name}") for name, x in given.items() if x is not None}
    if options.notebook is None:
        if options.record or allowed:
            raise ValueError("--record, --tolerance and --floor go with --notebook FILE")
        chosen = [source for source in SOURCES if source in (options.source or SOURCES)]
        surprises = reproduce.reproduce(options.folder, chosen, options.course)
    elif options.source or options.course:
        raise ValueError("--source and --course choose the course's supplements, not --notebook")
    elif options.record:
        reproduce.record(options.folder, options.notebook, allowed)
        return 0
    else:
        surprises = reproduce.compare(options.folder, options.notebook, allowed)
    for line in surprises:
        print("relkit:", line, file=sys.stderr)
    return int(bool(surprises))


if __name__ == "__main__":
    sys.exit(main())
