"""`tarifa ui`, driven through the API that its pages use."""

import json
import signal
import socket
import subprocess
import time
from contextlib import suppress
from functools import partial
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from tests.harness import TARIFA, Close, offline, write_company

LOCATIONS = (
    "{ repositoriesOrError { ... on RepositoryConnection { nodes { name location { name } } } } }"
)
LAUNCH = """mutation($job: JobOrPipelineSelector!) {
    launchRun(executionParams: {selector: $job}) { ... on LaunchRunSuccess { run { runId } } } }"""


def wait_for(probe, seconds=300):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if found := probe():
                return found
        time.sleep(0.5)
    pytest.fail("the UI did not answer as expected")


def test_a_close_launched_from_the_ui_is_published(tmp_path):
    company = write_company(tmp_path / "company", triangles__a="origin,1,2\n2023,10,15\n2024,20,\n")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def ask(query, **variables):
        body = json.dumps({"query": query, "variables": variables}).encode()
        request = Request(
            f"http://127.0.0.1:{port}/graphql", body, {"content-type": "application/json"}
        )
        with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
            return next(iter(json.load(response)["data"].values()))

    def ended():
        (run,) = ask("{ runsOrError { ... on Runs { results { status } } } }")["results"]
        return run["status"] if run["status"] in ("SUCCESS", "FAILURE") else None

    command = [TARIFA, "ui", company, "--out", tmp_path / "out", "--port", str(port)]
    in_background = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    with offline() as env:
        server = subprocess.Popen(command, env=env, preexec_fn=in_background)
        try:
            (repository,) = wait_for(lambda: ask(LOCATIONS).get("nodes"))
            job = {
                "repositoryLocationName": repository["location"]["name"],
                "repositoryName": repository["name"],
                "jobName": "close",
            }
            assert ask(LAUNCH, job=job)["run"]
            assert wait_for(ended) == "SUCCESS"
        finally:
            server.terminate()
            server.wait(timeout=120)
    assert server.returncode == 0
    assert Close(tmp_path / "out", "").value("select ibnr from reserves.ibnr_totals") == 10
