"""The `tarifa` command. Each command imports only what it needs, to start quickly."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

from tarifa.errors import DataError, UnfinishedError
from tarifa.messages import speaking, tr

from .arguments import command_line as _parser
from .command_language import argparse_translated, language_asked, language_for

_LONG = ("run", "check", "init", "survey", "sign", "compare", "dbt")


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 1 when the inputs stop the work. On wrong usage argparse exits with 2."""
    # The imports make objects that last, millions in a close, and collecting among them is slow.
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)
    # The arrays are too small to share out, and idle threads would spin on DuckDB's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    given = sys.argv[1:] if arguments is None else arguments
    with speaking(language_asked(given)), argparse_translated():
        parser = _parser()
        options = parser.parse_args(given)
        if options.command == "init" and options.starter:
            drawn = (options.policies, options.seed, options.planted, options.exports or None)
            if any(flag is not None for flag in drawn):
                parser.error(
                    tr("--starter takes none of --policies, --seed, --planted and --exports")
                )
    with speaking(language_for(options)):
        return _guarded(options)


def _guarded(options: argparse.Namespace) -> int:
    try:
        if options.command not in _LONG:
            return _dispatch(options)
        from .progress_display import live_line

        with live_line(f"tarifa {options.command}"):
            return _dispatch(options)
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (DataError, OSError) as error:
        print(tr("error: {message}", message=error), file=sys.stderr)
        if options.command == "run" and not isinstance(error, UnfinishedError):
            print(tr("The published warehouse, if any, is as it was."), file=sys.stderr)
        return 1


def _dispatch(options: argparse.Namespace) -> int:
    from tarifa.warehouse.folder import OutFolder
    from tarifa.warehouse.publishing import finish_interrupted

    if "out" in options and (notice := finish_interrupted(OutFolder(options.out))):
        print(tr("warning: {message}", message=notice), file=sys.stderr)
    match options.command:
        case "run":
            from .run import run

            run(
                options.company,
                OutFolder(options.out),
                options.as_of,
                options.reopen,
                engine=options.engine,
                memory_limit=options.memory_limit,
            )
        case "sign":
            from tarifa.publish.signing import sign

            from .progress_display import plain_lines

            with plain_lines():
                print(sign(options.company, OutFolder(options.out), options.by, options.as_of))
        case "verify":
            from tarifa.publish.verifying import verify

            found, is_sound = verify(OutFolder(options.out), options.as_of)
            print(found)
            return int(not is_sound)
        case "init":
            _init(options)
        case "survey":
            from tarifa.load.survey import survey

            print(survey(options.folder))
        case "check":
            from .checking import check

            return check(options.company, options.as_of, OutFolder(options.out))
        case "read":
            from .reading import read

            read(options.file, options.kind, vars(options))
        case "quote":
            from tarifa.quote import Request, quotation

            names = ("plan", "age", "sum_assured", "sex", "smoker", "worksheet")
            request = Request(**{name: getattr(options, name) for name in names})
            print(quotation(options.company, request, OutFolder(options.out)))
        case "approve":
            from tarifa.assumptions.approving import approve

            print(approve(options.company, OutFolder(options.out), options.by))
        case "explain":
            from .explaining import explain

            explain(options.policy, OutFolder(options.out))
        case "compare":
            from tarifa.compare import comparison

            print(comparison(options.a, options.b, OutFolder(options.out)))
        case "sql":
            from .printing import sql

            sql(options.query, OutFolder(options.out), options.csv, options.xlsx)
        case "dbt":
            from .dbt_projects import write_projects

            write_projects(options.dir, OutFolder(options.out))
        case "ui":
            from .ui import serve

            return serve(options.company, OutFolder(options.out), options.port)
    return 0


def _init(options: argparse.Namespace) -> None:
    from tarifa import example

    if options.starter:
        example.write_starter(options.dir)
    else:
        names = ("policies", "seed", "planted", "exports")
        example.init(options.dir, **{name: getattr(options, name) for name in names})
    print(
        tr(
            "Wrote a synthetic company to {folder}. Close it with `tarifa run {folder}`.",
            folder=options.dir,
        )
    )
