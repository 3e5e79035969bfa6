"""The report's last section: the files, the checks and the stages."""

from collections.abc import Iterator

from tarifa.messages import listed
from tarifa.publish.reports.page import Block, Chart, Grid
from tarifa.publish.reports.published_close import PublishedClose, column
from tarifa.publish.reports.wording import number

from .charts import GREEN, RED, Canvas, margin_for, sideways, whole_numbers

_NAMED = 3
_CHECKS = """
    select tool, count(*) filter (passed) as passed, count(*) filter (not passed) as failed,
        count(*) filter (passed is null) as not_run
    from audit.checks group by tool order by count(*) desc"""
_NOT_RUN = """
    select not_run_because, count(*) as checks, list(distinct name order by name) as names
    from audit.checks where passed is null group by all order by all"""
_BREAKS = "from audit.continuity where not passed order by date desc, kind, series, test"
_FILES = """
    select *, (select count(*) from audit.skipped_rows as s where s.file = i.file) as rows_skipped
    from audit.inputs as i where file not like 'bundled:%' order by file"""


def data_quality(closed: PublishedClose) -> Iterator[Block]:
    words, tools = closed.words, closed.rows(_CHECKS)
    labels = [words.term("tool", row["tool"]) for row in tools]
    canvas = Canvas(height=0.1 + 0.25 * len(tools), left=margin_for(labels), bottom=0.3)
    axes, passed = canvas.axes, column(tools, "passed")
    axes.barh(range(len(tools)), passed, 0.6, color=GREEN, label=words("checks_passed"))
    bars = axes.barh(
        range(len(tools)),
        column(tools, "failed"),
        0.6,
        passed,
        color=RED,
        label=words("checks_failed"),
    )
    axes.bar_label(
        bars, [f"{row['passed']} / {row['passed'] + row['failed']}" for row in tools], padding=4
    )
    axes.set_xlim(0, 1.14 * max(row["passed"] + row["failed"] for row in tools))
    sideways(axes, labels)
    whole_numbers(axes)
    yield Chart(words("checks"), canvas.svg(), words("checks_note"))

    if any(column(tools, "not_run")):  # an earlier version's close has none
        yield Grid(
            words("checks_idle"),
            [words("checks_idle_reason"), words("checks"), words("checks_idle_count")],
            [
                [row["not_run_because"], listed(row["names"], _NAMED), number(row["checks"])]
                for row in closed.rows(_NOT_RUN)
            ],
            labels=2,
            is_prose=True,
        )

    if breaks := closed.has("audit.continuity") and closed.rows(_BREAKS):
        yield Grid(
            words("breaks"),
            words.names("what_changed", "reason", "touches"),
            [
                [
                    row["message"],
                    row["accepted_because"] or words("break_open"),
                    number(row["at_stake"]),
                ]
                for row in breaks
            ],
            labels=2,
            flagged=[n for n, row in enumerate(breaks) if not row["accepted_because"]],
            is_prose=True,
        )
    if files := closed.rows(_FILES):
        names = ("rows", "rows_loaded", "rows_rejected", "rows_skipped")
        rows = [
            [row["file"], row["sha256"][:12], *(number(row[name]) for name in names)]
            for row in files
        ]
        yield Grid(
            words("files"),
            words.names("file", "sha256", *names),
            rows,
            labels=2,
            flagged=[n for n, row in enumerate(files) if row["rows_rejected"]],
        )
    stages = [
        [
            words.term("stage", row["stage"]),
            words.term("status", row["status"]),
            row["skip_reason"] or "",
        ]
        for row in closed.rows("from audit.stages order by position")
    ]
    yield Grid(words("stages"), words.names("stage", "status", "left_out"), stages, labels=3)
