"""What could take a room's server down: stalled connections, and the largest runs all at once."""

import socket
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from typing import Any

from server import Server, serving, until
from visitor import Visitor

from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import examples, lookup
from seirweb.studies.multipop.scenario import Scenario

STALLED = 100
_DAYS = 1826
LEVER = {"kind": "choice", "key": "contacts.dap.scale"}
_UNFINISHED = (
    b"",
    b"GET / HTTP/1.1\r\nHost: localhost\r\n",
    b"POST /_dash-update-component HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n"
    b"Content-Type: application/json\r\n\r\n{",
)


@contextmanager
def stalled(server: Server) -> Iterator[None]:
    """Connections that have sent nothing, half a header or half a body."""
    with ExitStack() as connections:
        for index in range(STALLED):
            client = connections.enter_context(socket.create_connection(("127.0.0.1", server.port)))
            client.sendall(_UNFINISHED[index % len(_UNFINISHED)])
        yield


def seconds_to_health(visitor: Visitor) -> float:
    began = time.perf_counter()
    assert visitor.get("/healthz").text == "ok"
    return time.perf_counter() - began


def largest() -> dict[str, Scenario]:
    toy = lookup.load("toy-equal")
    group = toy.groups[0].model_dump(mode="json")
    group["course"]["rt"] = [1.1] * _DAYS
    groups = [group | {"name": f"G{n}", "dap": n % 2 == 1} for n in range(30)]
    many = {"groups": groups, "end": toy.start + timedelta(days=_DAYS - 1)}
    members = {"calibration": {"members": 20_000, "steps": 1}}
    return {
        "20,000 members": edited(examples.twin(), members),
        "30 groups over five years": edited(toy, many | {"mixing": {}}),
    }


def act(visitor: Visitor, run: str, action: str, value: float) -> float:
    """Move a lever on the run, so that nothing saved will do, and take the action."""
    visitor.open(f"/?run={run}")
    # The largest region allows fewer members than the calibration's lever starts at.
    visitor.props["changes"]["data"]["changes"] = {"calibration.members": 500}
    visitor.change(LEVER, "value", value)
    assert LEVER["key"] in visitor.props["shown"]["data"]["changes"], "The lever did not move."
    began = time.perf_counter()
    visitor.click(action.partition(" ")[0])
    if action == "save":
        visitor.click("keep")
        assert "Saved as" in visitor.text("notice"), visitor.text("notice")
    elif action == "compare":
        page = visitor.open(_went_to(visitor)).text("page")
        assert "against the baseline" in page
    elif action == "brief":
        query = _went_to(visitor).partition("?")[2]
        assert visitor.get(f"/briefing.html?{query}").ok
    else:
        visitor.click({"export": action.partition(" ")[2]})
        assert not visitor.text("notice"), visitor.text("notice")
    return time.perf_counter() - began


def _went_to(visitor: Visitor) -> str:
    return str(visitor.props["url"]["pathname"] + visitor.props["url"]["search"])


def all_at_once(name: str, scenario: Scenario) -> None:
    actions = [*["save"] * 4, "compare", "brief", "export series.xlsx", "export run.zip"]
    with serving() as server:
        room = [Visitor(server.address) for _ in actions]
        for visitor in room[1:]:
            visitor.session.cookies.update(room[0].session.cookies)
        room[0].open("/runs").import_scenario(scenario.model_dump_json())
        until(lambda: room[0].poll_job() or not room[0].props["job"].get("data"), 0.5)
        [run] = room[0].runs()
        workers, finished, peaks = server.web_workers(), threading.Event(), [0.0]

        def watch() -> None:
            while not finished.wait(0.02):
                peaks.append(max(worker.memory_info().rss for worker in workers) / 1e6)

        def one(index: int) -> Any:
            return act(room[index], run, actions[index], 0.5 + index / 20)

        threading.Thread(target=watch, daemon=True).start()
        with ThreadPoolExecutor(len(actions)) as pool:
            seconds = list(pool.map(one, range(len(actions))))
        finished.set()
        alone = act(room[0], run, "export series.xlsx", 0.95)
    print(
        f"{name}: {len(actions)} actions at once peak at {max(peaks):,.0f} MB in a web worker; the "
        f"slowest takes {max(seconds):.0f} s. An XLSX alone takes {alone:.1f} s."
    )


def main() -> None:
    with serving() as server:
        visitor = Visitor(server.address)
        until(lambda: len(server.web_workers()) == 2)  # Their start would slow the idle answers.
        seconds_to_health(visitor)
        idle = max(seconds_to_health(visitor) for _ in range(20))
        with stalled(server):
            slowest = max(seconds_to_health(visitor) for _ in range(20))
    print(
        f"/healthz with {STALLED} stalled connections: at most {slowest * 1e3:.0f} ms, "
        f"{slowest / idle:.1f} times idle."
    )
    for name, scenario in largest().items():
        all_at_once(name, scenario)


if __name__ == "__main__":
    main()
