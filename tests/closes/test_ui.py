"""`tarifa ui` in headless Chromium. The tests share one server, and each builds on the last."""

import os
import re
import shutil
import signal
import socket
import subprocess
import time
from contextlib import suppress
from functools import partial
from types import SimpleNamespace

import dagster as dg
import pytest
from playwright.sync_api import expect, sync_playwright

from tarifa.pipelines.months import last_month_end
from tarifa.settings import read_settings
from tests.harness import HEAD, TARIFA, close, in_process, offline, write_company
from tests.webhook import webhook

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH"),
]

PATIENCE = 900  # seconds; the million policies may be closing on the same cores
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
TRIANGLE = "origin,1,2\n2024-09,10,15\n2024-10,20,30\n2024-11,30,45\n2024-12,{},\n"
RUNS = "{ runsOrError { ... on Runs { results { status startTime endTime tags { key value } } } } }"


def wait_for(probe):
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        with suppress(ConnectionError):
            if found := probe():
                return found
        time.sleep(0.5)
    pytest.fail("the UI did not answer as expected")


def backdate(company):
    """To January 2025, so that the schedule does not take the file for this month's."""
    os.utime(company / "triangles" / "a.csv", (1_736_000_000, 1_736_000_000))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


@pytest.fixture(scope="module")
def ui(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ui")
    port = free_port()
    with webhook() as (address, received), offline() as env:
        settings = f"""
            notify.webhook = "{address}"
            schedule = {{ monthly = false, quiet_seconds = 3, late_days = 0 }}"""
        company = write_company(
            folder / "company", HEAD + settings, triangles__a=TRIANGLE.format(40)
        )
        backdate(company)
        result = close(company, folder / "out")
        command = [TARIFA, "ui", company, "--out", result.out, "--port", str(port)]
        in_background = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
        server = subprocess.Popen(command, env=env, preexec_fn=in_background)
        try:
            wait_for(lambda: socket.create_connection(("127.0.0.1", port)).close() is None)
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
                page = browser.new_page(
                    base_url=f"http://127.0.0.1:{port}", viewport={"width": 1700, "height": 1000}
                )
                page.set_default_timeout(1000 * PATIENCE)
                expect.set_options(timeout=1000 * PATIENCE)
                yield SimpleNamespace(page=page, company=company, result=result, received=received)
        finally:
            children = descendants(server.pid)
            server.terminate()
            server.wait(timeout=120)
    wait_for(lambda: are_gone(children))
    assert server.returncode == 0


def descendants(pid):
    listing = subprocess.check_output(
        ["ps", "-A", "-ww", "-o", "pid=,ppid=,stat=,args="], text=True
    )
    rows = [line.split(None, 3) for line in listing.splitlines()]
    found, parents = {}, {str(pid)}
    while new := {p: args for p, up, _, args in rows if up in parents and p not in parents}:
        found, parents = found | new, parents | set(new)
    return {int(child): command for child, command in found.items()}


def are_gone(pids):
    states = subprocess.run(
        ["ps", "-o", "stat=", "-p", ",".join(map(str, pids))], capture_output=True, text=True
    )
    return all(state.startswith("Z") for state in states.stdout.split())


def ended_runs(ui, count):
    """In the order in which they started."""

    def probe():
        answer = ui.page.request.post("/graphql", data={"query": RUNS}).json()
        runs = [run for run in answer["data"]["runsOrError"]["results"] if run["endTime"]]
        return len(runs) >= count and sorted(runs, key=lambda run: run["startTime"])

    return [run | {"tags": {t["key"]: t["value"] for t in run["tags"]}} for run in wait_for(probe)]


def test_the_graph_runs_from_left_to_right(ui):
    ui.page.goto("/asset-groups")
    stages = ["load", "quality", "studies", "assumptions", "pricing", "adequacy", "publish"]
    graph = ui.page.locator("foreignObject")
    lefts = [graph.get_by_text(stage, exact=True).bounding_box()["x"] for stage in stages]
    assert lefts == sorted(set(lefts))


def test_a_run_from_before_the_server_started_is_in_its_history(ui):
    ui.page.goto("/assets/reserves/ibnr_totals")
    for text in ("2024-12", "Row count", "standard_error", "preview"):
        expect(ui.page.get_by_text(text, exact=True).first).to_be_visible()


def test_a_backfill_launched_from_the_ui_closes_one_month_at_a_time(ui):
    ui.page.goto("/asset-groups")
    ui.page.get_by_role("button", name="Materialize all").click()
    months = ui.page.get_by_role("dialog").get_by_role("textbox").first
    months.fill("[2024-10...2024-11]")
    months.press("Enter")
    ui.page.get_by_role("button", name=re.compile("Launch.*backfill")).click()
    expect(ui.page.get_by_role("dialog")).to_have_count(0)
    ui.page.goto("about:blank")  # the graph polls, which would slow the runs
    _, first, second = ended_runs(ui, 3)
    assert (first["status"], second["status"]) == ("SUCCESS", "SUCCESS")
    assert first["endTime"] <= second["startTime"]
    history = ui.result.frame("select as_of::varchar as day, ibnr from history.closes")
    assert history.day.tolist() == ["2024-10-31", "2024-11-30", "2024-12-31"]
    assert history.ibnr.tolist() == pytest.approx([10, 15, 20])


def test_a_bad_file_starts_a_run_fails_a_check_and_reaches_the_webhook(ui):
    (ui.company / "triangles" / "a.csv").write_text(TRIANGLE.format("forty"))
    backdate(ui.company)
    run = ended_runs(ui, 4)[-1]
    assert (run["status"], run["tags"]["dagster/sensor_name"]) == ("FAILURE", "files_changed")
    ui.page.goto("/assets/raw/triangles?view=checks&checkDetail=types")
    for text in ("Failed", "values_are_readable", "forty"):
        expect(ui.page.get_by_text(text, exact=True).first).to_be_visible()
    (message,) = wait_for(lambda: ui.received)
    assert (message["event"], message["as_of"]) == ("failure", "2024-12-31")
    assert message["error"].startswith("The quality gates found 1 problem")


def diagonal_of(as_of):
    months = [divmod(12 * as_of.year + as_of.month - 1 - back, 12) for back in (3, 2, 1, 0)]
    origins = (f"{year}-{month + 1:02}" for year, month in months)
    return "origin,1,2\n{},10,15\n{},20,30\n{},30,45\n{},50,\n".format(*origins)


def test_the_schedule_waits_for_late_files_and_closes_when_they_arrive(ui):
    triangle, as_of = (
        ui.company / "triangles" / "a.csv",
        last_month_end(read_settings(ui.company)[0]),
    )
    ui.page.goto("about:blank")
    switch_on_before_the_last_tick(ui)
    late = wait_for(lambda: [message for message in ui.received if "are late" in message["text"]])
    assert (late[0]["as_of"], "triangles/a" in late[0]["error"]) == (str(as_of), True)

    triangle.write_text(TRIANGLE.format(40))  # written today, and as old as ever
    wait_for(lambda: [message for message in ui.received if "stop short" in message["text"]])
    assert not (ui.result.out / "closes" / str(as_of)).exists()

    triangle.write_text(diagonal_of(as_of))
    wait_for((ui.result.out / "closes" / str(as_of) / "report.html").exists)
    assert ui.result.value("select passed from audit.verdicts where test = 'data'")
    assert ui.result.value(f"select ibnr from history.closes where as_of = '{as_of}'") == 25
    assert not (ui.result.out / "versions" / "2024-12-31").exists()
    assert sum("are late" in message["text"] for message in ui.received) == 1


def switch_on_before_the_last_tick(ui):
    """The daemon then finds that it has missed one, and fires it."""
    start = """mutation { startSchedule(scheduleSelector: {repositoryLocationName: "tarifa",
        repositoryName: "__repository__", scheduleName: "month_end"}) { __typename } }"""
    answer = ui.page.request.post("/graphql", data={"query": start}).json()
    assert answer["data"]["startSchedule"]["__typename"] == "ScheduleStateResult"
    with dg.DagsterInstance.from_config(str(ui.result.out / ".tarifa" / "dagster")) as instance:
        (state,) = [s for s in instance.all_instigator_state() if s.name == "month_end"]
        earlier = {"start_timestamp": time.time() - 32 * 86400, "last_iteration_timestamp": None}
        instance.update_instigator_state(state.with_data(state.instigator_data._replace(**earlier)))


def test_a_second_service_on_the_same_folder_is_refused(ui):
    result = in_process("ui", ui.company, "--out", ui.result.out, "--port", free_port())
    assert (result.returncode, "already running" in result.stderr) == (1, True)


def test_the_service_fails_and_stops_the_rest_when_its_daemon_dies(tmp_path):
    command = [TARIFA, "ui", write_company(tmp_path), "--out", tmp_path / "out"]
    with offline() as env, (tmp_path / "errors.log").open("w") as log:
        server = subprocess.Popen([*command, "--port", str(free_port())], env=env, stderr=log)
        try:
            wait_for(lambda: "dagster-webserver" in str(descendants(server.pid)))
            children = descendants(server.pid)
            (daemon,) = [pid for pid, command in children.items() if " dagster-daemon " in command]
            os.kill(daemon, signal.SIGKILL)
            assert server.wait(PATIENCE) == 1
        finally:
            server.terminate()
    wait_for(lambda: are_gone(children))
    assert "error: dagster-daemon ended" in (tmp_path / "errors.log").read_text()
