"""Requests over each limit, to a server whose processes may not allocate more than 1.5 GB."""

import json
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from server import serving, until
from visitor import Visitor

from seirweb.studies import catalog
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import examples

MEMORY_CAP = 1_500_000_000
HUGE = 10**9
TWIN = edited(examples.twin(), {"calibration": {"members": 2000, "steps": 128}})
GROUPS = [TWIN.groups[0].model_dump() | {"name": str(number)} for number in range(10_000)]


def imported(visitor: Visitor, scenario: str) -> str:
    """What the Runs page says against it."""
    visitor.props["run_message"]["children"] = ""
    visitor.import_scenario(scenario)
    return visitor.text("run_message")


def posted(visitor: Visitor, body: str) -> str:
    response = visitor.post(body)
    return response.text if response.status_code == 413 else ""


def oversized() -> Iterator[tuple[str, dict[str, Any]]]:
    twin = TWIN.model_dump(mode="json", exclude={"truth"})
    yield "members", twin | {"calibration": {"members": HUGE}}
    yield "steps", twin | {"calibration": {"steps": HUGE}}
    yield "days", twin | {"end": "9999-12-31"}
    yield "groups", twin | {"groups": GROUPS}
    yield (
        "members × groups × days",
        twin | {"end": "2024-12-31", "calibration": {"members": 20_000}},
    )
    yield "faults in a scenario", twin | {"notes": [1] * 100_000}
    yield "values in a scenario", twin | {"notes": [[]] * 3_000_000}
    for name in catalog.NAMES[1:]:
        study = catalog.study_named(name)
        preset = study.preset(next(iter(study.presets))).model_dump(mode="json")
        for path, scenario in _enlarged(preset):
            yield f"{name}: {path}", scenario


def _enlarged(settings: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """With each whole-number setting in turn made huge, but for those that cost nothing."""
    for key, value in settings.items():
        if isinstance(value, dict):
            for path, changed in _enlarged(value):
                yield f"{key}.{path}", settings | {key: changed}
        elif type(value) is int and key not in ("format", "seed", "population"):
            yield key, settings | {key: HUGE}


def refusal(label: str, attempt: Callable[[], str]) -> float:
    started = time.perf_counter()
    message = attempt()
    seconds = time.perf_counter() - started
    print(f"{label:44}{seconds * 1e3:5.0f} ms  {message[:110]}")
    assert message, "It was not refused."
    return seconds


def main() -> None:
    with serving(MEMORY_CAP, SEIRWEB_QUEUE="4") as server:
        ann, bob = (Visitor(server.address).open("/runs") for _ in range(2))
        until(lambda: len(server.web_workers()) == 2)  # gunicorn staggers their start.
        workers = server.web_workers()
        attempts = {label: partial(imported, ann, json.dumps(each)) for label, each in oversized()}
        attempts["bytes in a request"] = partial(posted, ann, " " * 33 * 2**20)
        attempts["values in a request"] = partial(posted, ann, "[" + "[]," * 10**7 + "0]")
        times = [refusal(label, attempt) for label, attempt in attempts.items()]
        job = TWIN.model_dump_json()
        for label, visitor, allowed in (("jobs of a visitor", ann, 3), ("the queue", bob, 1)):
            assert not any(imported(visitor, job) for _ in range(allowed))
            times.append(refusal(label, partial(imported, visitor, job)))
        assert server.web_workers() == workers, "A web worker died."
    print(f"All {len(times)} were refused, the slowest in {max(times):.2f} s.")


if __name__ == "__main__":
    main()
