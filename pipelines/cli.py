"""The `tarifa` command. Each command imports only what it needs, to start quickly."""

import argparse
import atexit
import gc
import io
import os
import re
import sys
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path

from tarifa import __version__
from tarifa.errors import DataError, UnfinishedError
from tarifa.messages import LANGUAGES, speaking

# The readers' own lists, repeated so that --help need not import them.
KINDS = (
    "policies",
    "extracts",
    "movements",
    "claims",
    "payables",
    "expenses",
    "investments",
    "accounts",
    "tariffs",
    "table",
    "curve",
    "index",
    "triangle",
)
DATE_ORDERS = ("day_first", "month_first", "year_first")
_LONG = ("run", "check", "init", "survey", "sign", "compare", "dbt")


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 1 when the inputs stop the work. On wrong usage argparse exits with 2."""
    options = _parser().parse_args(arguments)
    # The imports make objects that last, millions in a close, and collecting among them is slow.
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)
    # The arrays are too small to share out, and idle threads would spin on DuckDB's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    with speaking(options.language or _language_of(options)):
        return _guarded(options)


def _language_of(options: argparse.Namespace) -> str | None:
    from tarifa.messages.folders import language_of

    folder = getattr(options, "company", None)
    return language_of(folder) if folder else None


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
        print(f"error: {error}", file=sys.stderr)
        if options.command == "run" and not isinstance(error, UnfinishedError):
            print("The published warehouse, if any, is as it was.", file=sys.stderr)
        return 1


def _dispatch(options: argparse.Namespace) -> int:
    from tarifa.warehouse.folder import OutFolder
    from tarifa.warehouse.publishing import finish_interrupted

    if "out" in options and (notice := finish_interrupted(OutFolder(options.out))):
        print(f"warning: {notice}", file=sys.stderr)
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

            print(sign(options.company, OutFolder(options.out), options.by, options.as_of))
        case "init":
            from tarifa.example import init

            init(
                options.dir,
                policies=options.policies,
                seed=options.seed,
                planted=options.planted,
                exports=options.exports,
            )
            print(f"Wrote a synthetic company to {options.dir}. Close it with `tarifa run`.")
        case "survey":
            from tarifa.load.survey import survey

            print(survey(options.folder))
        case "check":
            from .checking import check

            return check(options.company, options.as_of)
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

            sql(options.query, OutFolder(options.out), options.csv)
        case "dbt":
            from .dbt_projects import write_projects

            write_projects(options.dir, OutFolder(options.out))
        case "ui":
            from .ui import serve

            return serve(options.company, OutFolder(options.out), options.port)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tarifa", description="A life insurer's close.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"tarifa {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        own.add_argument("--language", choices=LANGUAGES, help="default: reports.language")
        return own

    run = command("run", "Run one close and publish its warehouse.")
    sign = command("sign", "Freeze a close, with who signed it and a copy of its inputs.")
    init = command("init", "Write the synthetic example company, as a template to edit.")
    survey = command("survey", "Print a draft of company.toml for a folder of exports.")
    check = command("check", "Try a company's files and plans, without running a close.")
    read = command("read", "Show, as CSV, what a close would load from a file.")
    quote = command("quote", "Print one policy's premiums and its table of values.")
    approve = command("approve", "Write the latest close's proposed basis into bases/.")
    approve.add_argument("company", type=Path, metavar="COMPANY")
    approve.add_argument("--by", required=True, metavar="NAME", help="who approves it")
    explain = command("explain", "Show how the close valued one policy, from its rows on.")
    compare = command("compare", "Show what differs between two closes or versions, and why.")
    sql = command("sql", "Query the published warehouse.")
    dbt = command("dbt", "Write the last close's dbt projects, for dbt's own commands.")
    dbt.add_argument("dir", type=Path, metavar="DIR", help="a new or empty folder")
    dbt.add_argument("--out", type=Path, default="out", metavar="DIR", help="default: out")
    ui = command("ui", "Start the Dagster UI and scheduler, on loopback.")
    for closing in (run, ui):
        closing.add_argument(
            "company", nargs="?", type=Path, metavar="COMPANY", help="default: the example"
        )
    for using_out in (run, sign, approve, quote, explain, compare, sql, ui):
        using_out.add_argument(
            "--out", type=Path, default="out", metavar="DIR", help="default: out"
        )

    survey.add_argument("folder", type=Path, metavar="FOLDER")
    check.add_argument("company", type=Path, metavar="COMPANY")
    for dated in (run, check):
        dated.add_argument(
            "--as-of", type=_date, metavar="DATE", help="default: as_of in company.toml"
        )
    run.add_argument(
        "--engine", choices=["duckdb", "spark"], help="for the work on single policies"
    )
    run.add_argument(
        "--memory-limit",
        type=_size,
        metavar="SIZE",
        help="such as 3GB; past it DuckDB spills to disk",
    )
    run.add_argument(
        "--reopen", type=_words, metavar="REASON", help="close a signed date again, and say why"
    )
    sign.add_argument("company", type=Path, metavar="COMPANY")
    sign.add_argument("--by", type=_words, required=True, metavar="NAME", help="who signs")
    sign.add_argument("--as-of", type=_date, metavar="DATE", help="default: the latest close")
    init.add_argument("dir", type=Path, metavar="DIR", help="a new or empty folder")
    init.add_argument("--policies", type=_whole(1, 10**8), metavar="N", help="default: 50000")
    init.add_argument("--seed", type=_whole(0, 2**63 - 1), metavar="S")
    init.add_argument("--planted", type=Path, metavar="FILE", help="an edited planted.toml")
    init.add_argument(
        "--exports", action="store_true", help="as month-end extracts and endorsements"
    )

    read.add_argument("file", type=Path, metavar="FILE")
    read.add_argument("--as", dest="kind", required=True, choices=KINDS)
    read.add_argument("--column", metavar="NAME", help="the series or table, if it holds several")
    read.add_argument("--sheet", metavar="NAME", help="the same, for a workbook's sheets")
    read.add_argument("--date-order", choices=DATE_ORDERS, help="if the dates leave it open")
    read.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the same, for numbers")
    read.add_argument("--encoding", metavar="NAME", help="if not UTF-8, UTF-16 or Windows-1252")
    for flag, meaning in [
        ("per-thousand", "a table's rates"),
        ("incremental", "a triangle's amounts"),
    ]:
        read.add_argument(
            f"--{flag}", action=argparse.BooleanOptionalAction, help=f"says so of {meaning}"
        )
    read.add_argument(
        "--set",
        dest="settings",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="any other key of the file's section in company.toml",
    )
    quote.add_argument("company", type=Path, metavar="COMPANY")
    quote.add_argument("plan", metavar="PLAN")
    quote.add_argument("--age", type=_whole(0, 130), required=True, metavar="X")
    quote.add_argument("--sum", dest="sum_assured", type=_amount, required=True, metavar="S")
    quote.add_argument("--sex", type=str.upper, choices=["M", "F"])
    quote.add_argument("--smoker", type=str.lower, choices=["yes", "no"])
    quote.add_argument("--worksheet", action="store_true", help="also print the workings")
    explain.add_argument("policy", metavar="POLICY", help="its policy_id in the warehouse")
    compare.add_argument(
        "a", metavar="A", help="DATE, DATE@N, DATE@previous, DATE@signed, or a close's path"
    )
    compare.add_argument("b", metavar="B", help="the same; changes are B less A")
    sql.add_argument("query", metavar="QUERY")
    sql.add_argument("--csv", action="store_true", help="print CSV, at full precision")
    ui.add_argument(
        "--port", type=_whole(1, 65535), default=3000, metavar="N", help="default: 3000"
    )
    return parser


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date written as YYYY-MM-DD") from None


def _words(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError("it cannot be blank")
    return text.strip()


def _size(text: str) -> str:
    from tarifa.settings.operations import memory_size

    try:
        return memory_size(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _amount(text: str) -> float:
    if not (re.fullmatch(r"[0-9]+(\.[0-9]+)?([eE][0-9]{1,2})?", text) and float(text) > 0):
        raise argparse.ArgumentTypeError("give a plain number above 0, such as 500000")
    return float(text)


def _whole(low: int, high: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"give a whole number from {low} to {high}")
        return int(text)

    return convert
