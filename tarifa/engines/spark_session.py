"""A Spark session for one dbt step. Its catalog is in memory, and its tables are Parquet."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.settings.operations import Engine
from tarifa.warehouse.folder import OutFolder

_PATTERN_CHARACTERS = "[]{}*\\%"
_DEFAULTS = {"spark.driver.memory": "2g", "spark.ui.enabled": "false"}
_NEEDED = {
    "spark.sql.catalogImplementation": "in-memory",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.parquet.datetimeRebaseModeInRead": "CORRECTED",
    "spark.sql.parquet.datetimeRebaseModeInWrite": "CORRECTED",
    # Deriving constraints through the valuation's many aliases exhausts the driver's memory.
    "spark.sql.constraintPropagation.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
}
_LOOPBACK = "127.0.0.1"


def require_spark(out: OutFolder) -> None:
    """Says what is missing before any work is done."""
    try:
        for package in ("pyspark", "dbt-spark"):
            metadata.version(package)
    except metadata.PackageNotFoundError:
        raise DataError(
            tr(
                'The Spark engine needs the extra "spark". In a clone of tarifa, run: pip install '
                '".[spark]"'
            )
        ) from None
    home = os.environ.get("JAVA_HOME")
    if not shutil.which("java", path=str(Path(home) / "bin") if home else None):
        raise DataError(
            tr(
                "The Spark engine needs Java 17 or 21, on the PATH or under JAVA_HOME. On Debian "
                "or Ubuntu, run: apt install default-jre-headless"
            )
        )
    if odd := sorted(set(_PATTERN_CHARACTERS) & set(out.root.resolve().as_posix())):
        raise DataError(
            tr(
                "Spark cannot work in a path that holds '{character}'. Use another --out.",
                character=odd[0],
            )
        )


@contextmanager
def spark_session(settings: Engine, out: OutFolder) -> Iterator[Any]:
    require_spark(out)
    from py4j.protocol import Py4JError
    from pyspark.errors import PySparkException
    from pyspark.sql import SparkSession

    config = _DEFAULTS | {"spark.local.dir": str(out.spark / "scratch")}
    # Without it, Java mangles accents in paths.
    os.environ.setdefault("LC_ALL", "C.UTF-8")
    if settings.spark_master.startswith("local"):
        os.environ["SPARK_LOCAL_IP"] = _LOOPBACK
        os.environ.setdefault("SPARK_SCALA_VERSION", "2.13")
        config |= {"spark.driver.host": _LOOPBACK, "spark.driver.bindAddress": _LOOPBACK}
    config |= settings.spark_config | _NEEDED | {"spark.sql.warehouse.dir": str(out.spark)}
    builder = SparkSession.builder.appName("tarifa").master(settings.spark_master)
    log = out.work / "spark.log"
    try:
        with _output_to(log):
            session = builder.config(map=dict(config)).getOrCreate()
    except (Py4JError, PySparkException):
        raise DataError(
            tr(
                "Spark did not start on {master}. It needs Java 17 or 21, and a master that it can "
                "reach. See {log}.",
                master=settings.spark_master,
                log=log,
            )
        ) from None
    try:
        yield session
    finally:
        session.stop()


@contextmanager
def _output_to(log: Path) -> Iterator[None]:
    """Java inherits this process's output as it starts, and would fill the terminal."""
    sys.stdout.flush()
    saved = {stream: os.dup(stream) for stream in (1, 2)}
    with log.open("wb") as file:
        try:
            for stream in saved:
                os.dup2(file.fileno(), stream)
            yield
        finally:
            for stream, original in saved.items():
                os.dup2(original, stream)
                os.close(original)
