"""The command line's arguments, and its help."""

import argparse
import re
from collections.abc import Callable
from datetime import date
from pathlib import Path

from tarifa import __version__
from tarifa.messages import LANGUAGES, tr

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


def command_line() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tarifa", description=tr("A life insurer's close."), allow_abbrev=False
    )
    parser.add_argument(
        "--version",
        action="version",
        version=f"tarifa {__version__}",
        help=tr("show program's version number and exit"),
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        own.add_argument("--language", choices=LANGUAGES, help=_default("reports.language"))
        return own

    run = command("run", tr("Run one close and publish its warehouse."))
    sign = command("sign", tr("Freeze a close, with who signed it and a copy of its inputs."))
    verify = command("verify", tr("Check that signed closes are as they were signed."))
    init = command("init", tr("Write the synthetic example company, as a template to edit."))
    survey = command("survey", tr("Print a draft of company.toml for a folder of exports."))
    check = command("check", tr("Try a company's files and plans, without running a close."))
    read = command("read", tr("Show, as CSV, what a close would load from a file."))
    quote = command("quote", tr("Print one policy's premiums and its table of values."))
    approve = command("approve", tr("Write the latest close's proposed basis into bases/."))
    approve.add_argument("company", type=Path, metavar="COMPANY")
    approve.add_argument("--by", required=True, metavar="NAME", help=tr("who approves it"))
    explain = command("explain", tr("Show how the close valued one policy, from its rows on."))
    compare = command("compare", tr("Show what differs between two closes or versions, and why."))
    sql = command("sql", tr("Query the published warehouse."))
    dbt = command("dbt", tr("Write the last close's dbt projects, for dbt's own commands."))
    dbt.add_argument("dir", type=Path, metavar="DIR", help=tr("a new or empty folder"))
    ui = command("ui", tr("Start the Dagster UI and scheduler, on loopback."))
    for closing in (run, ui):
        closing.add_argument(
            "company", nargs="?", type=Path, metavar="COMPANY", help=tr("default: the example")
        )
    for using_out in (run, check, sign, verify, approve, quote, explain, compare, sql, dbt, ui):
        using_out.add_argument(
            "--out", type=Path, default="out", metavar="DIR", help=_default("out")
        )

    survey.add_argument("folder", type=Path, metavar="FOLDER")
    check.add_argument("company", type=Path, metavar="COMPANY")
    for dated in (run, check):
        dated.add_argument(
            "--as-of", type=_date, metavar="DATE", help=tr("default: as_of in company.toml")
        )
    run.add_argument(
        "--engine", choices=["duckdb", "spark"], help=tr("for the work on single policies")
    )
    run.add_argument(
        "--memory-limit",
        type=_size,
        metavar="SIZE",
        help=tr("such as 3GB; past it DuckDB spills to disk"),
    )
    run.add_argument(
        "--reopen", type=_words, metavar="REASON", help=tr("close a signed date again, and say why")
    )
    sign.add_argument("company", type=Path, metavar="COMPANY")
    sign.add_argument("--by", type=_words, required=True, metavar="NAME", help=tr("who signs"))
    sign.add_argument("--as-of", type=_date, metavar="DATE", help=tr("default: the latest close"))
    verify.add_argument("--as-of", type=_date, metavar="DATE", help=tr("default: every date"))
    init.add_argument("dir", type=Path, metavar="DIR", help=tr("a new or empty folder"))
    init.add_argument("--policies", type=_whole(1, 10**8), metavar="N", help=_default("50000"))
    init.add_argument("--seed", type=_whole(0, 2**63 - 1), metavar="S")
    init.add_argument("--planted", type=Path, metavar="FILE", help=tr("an edited planted.toml"))
    init.add_argument(
        "--exports",
        action="store_true",
        help=tr("the whole example, as `tarifa run` closes it: from extracts and endorsements"),
    )
    init.add_argument(
        "--starter", action="store_true", help=tr("a small company, with commented settings")
    )

    read.add_argument("file", type=Path, metavar="FILE")
    read.add_argument("--as", dest="kind", required=True, choices=KINDS)
    read.add_argument(
        "--column", metavar="NAME", help=tr("the series or table, if it holds several")
    )
    read.add_argument("--sheet", metavar="NAME", help=tr("the same, for a workbook's sheets"))
    read.add_argument("--date-order", choices=DATE_ORDERS, help=tr("if the dates leave it open"))
    read.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help=tr("the same, for numbers")
    )
    read.add_argument("--encoding", metavar="NAME", help=tr("if not UTF-8, UTF-16 or Windows-1252"))
    for flag, meaning in [
        ("per-thousand", tr("says so of a table's rates")),
        ("incremental", tr("says so of a triangle's amounts")),
    ]:
        read.add_argument(f"--{flag}", action=argparse.BooleanOptionalAction, help=meaning)
    read.add_argument(
        "--set",
        dest="settings",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help=tr("any other key of the file's section in company.toml"),
    )
    quote.add_argument("company", type=Path, metavar="COMPANY")
    quote.add_argument("plan", metavar="PLAN")
    quote.add_argument("--age", type=_whole(0, 130), required=True, metavar="X")
    quote.add_argument("--sum", dest="sum_assured", type=_amount, required=True, metavar="S")
    quote.add_argument("--sex", type=str.upper, choices=["M", "F"])
    quote.add_argument("--smoker", type=str.lower, choices=["yes", "no"])
    quote.add_argument("--worksheet", action="store_true", help=tr("also print the workings"))
    explain.add_argument("policy", metavar="POLICY", help=tr("its policy_id in the warehouse"))
    compare.add_argument(
        "a", metavar="A", help=tr("DATE, DATE@N, DATE@previous, DATE@signed, or a close's path")
    )
    compare.add_argument("b", metavar="B", help=tr("the same; changes are B less A"))
    sql.add_argument("query", metavar="QUERY")
    output = sql.add_mutually_exclusive_group()
    output.add_argument("--csv", action="store_true", help=tr("print CSV, at full precision"))
    output.add_argument(
        "--xlsx", type=Path, metavar="FILE", help=tr("write a new workbook, for Excel")
    )
    ui.add_argument(
        "--port", type=_whole(1, 65535), default=3000, metavar="N", help=_default("3000")
    )
    return parser


def _default(value: str) -> str:
    return tr("default: {value}", value=value)


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            tr("{text!r} is not a date written as YYYY-MM-DD", text=text)
        ) from None


def _words(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError(tr("it cannot be blank"))
    return text.strip()


def _size(text: str) -> str:
    from tarifa.settings.operations import memory_size

    try:
        return memory_size(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _amount(text: str) -> float:
    if not (re.fullmatch(r"[0-9]+(\.[0-9]+)?([eE][0-9]{1,2})?", text) and float(text) > 0):
        raise argparse.ArgumentTypeError(tr("give a plain number above 0, such as 500000"))
    return float(text)


def _whole(low: int, high: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(
                tr("give a whole number from {low} to {high}", low=low, high=high)
            )
        return int(text)

    return convert
