"""Speed and memory against the NumPy yardstick, in one run: `make benchmark`."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import numpy_rk4
from threadpoolctl import threadpool_limits

import seirweb
from seirweb.models.multipop.solver import available_threads, solve
from seirweb.report.multipop.charts import CHARTS
from seirweb.studies.multipop import examples, regions
from seirweb.studies.multipop.forward import members_of, setting_of
from seirweb.web.app import create_app
from seirweb.web.explore.ids import Id, Many

MEMBERS, STEPS = 1000, 16


def seconds(task: Callable[[], object], repeats: int) -> float:
    """The median of several runs, after one that warms the caches."""
    task()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        task()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def command_cost(region: str) -> tuple[float, float]:
    """Seconds and peak megabytes of `seirweb fit`, from starting Python to the files on disk."""
    with tempfile.TemporaryDirectory() as out:
        options = ["--members", str(MEMBERS), "--steps", str(STEPS), "--out", out]
        started = time.perf_counter()
        command = [sys.executable, "-m", "seirweb", "fit", region, *options]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit("seirweb fit failed")
        return time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6


def lever_move() -> Callable[[], None]:
    """The three requests that a browser sends when a lever moves, through Flask."""
    app = create_app()
    client, source = app.server.test_client(), ["CT", "", ""]
    callbacks = client.get("/_dash-dependencies").get_json()
    state: dict[Any, Any] = {
        Id.URL: "",
        Id.SOURCE: source,
        Id.GROUPS: ["White", "Black", "Latinx", "Asian"],
        Id.UNITS: "rate",
    }
    keys: dict[str, list[str]] = {Many.FIGURE: list(CHARTS), Many.FIGURE_KEY: list(CHARTS)}

    def expand(name: str, prop: str) -> Any:
        if not name.startswith("{"):
            return {"id": name, "property": prop, "value": state.get(name)}
        kind = next(kind for kind in Many if f'"{kind}"' in name)
        return [
            {"id": kind.id(key), "property": prop, "value": state.get((key, prop))}
            for key in keys[kind]
        ]

    def post(output: str) -> Any:
        [found] = [callback for callback in callbacks if output in callback["output"]]
        outputs = [expand(*item.rsplit(".", 1)) for item in found["output"].strip(".").split("...")]
        body = {
            "output": found["output"],
            "outputs": outputs if len(outputs) > 1 else outputs[0],
            "changedPropIds": [],
        } | {
            part: [expand(x["id"], x["property"]) for x in found[part]]
            for part in ("inputs", "state")
        }
        return client.post("/_dash-update-component", json=body).get_json()["response"]

    def collect(node: Any) -> None:
        if isinstance(node, dict) and isinstance(node.get("id"), dict) and "value" in node:
            keys.setdefault(node["id"]["kind"], []).append(node["id"]["key"])
            state[node["id"]["key"], "value"] = node["value"]
        for child in node.values() if isinstance(node, dict) else node:
            if isinstance(child, dict | list):
                collect(child)

    opened = post(f"{Id.LEVERS}.children")
    collect(opened)
    state[Id.PAIRS] = opened[Id.PAIRS]["data"]

    def move() -> None:
        state["contacts.dap.scale", "value"] -= 0.01
        state[Id.CHANGES] = post(f"{Id.CHANGES}.data")[Id.CHANGES]["data"]
        post(f"{Id.HEATMAP}.figure")
        assert "fewer deaths" in post(f"{Id.FINDING}.children")[Id.FINDING]["children"]

    return move


def main() -> None:
    region = "CT" if regions.has_public_data() else examples.TWIN
    seirweb.simulate("CT")  # Compiles the kernel if need be.
    # First, while this process is small: a child's peak starts from its parent's size.
    whole, megabytes = min(command_cost(region) for _ in range(3))
    fit = partial(seirweb.fit, region, members=MEMBERS, steps=STEPS)
    result = fit()
    setting, members = setting_of(result.scenario), members_of(result.scenario, result.ensemble)

    with threadpool_limits(1):
        expected = numpy_rk4.deaths(setting, members)
        # NumPy is faster on batches that fit the cache, so it gets the best of several sizes.
        numpy_run = min(
            seconds(partial(numpy_rk4.deaths, setting, batch), 3) / batch.rt.shape[-1]
            for size in (64, 128, 256, MEMBERS)
            for batch in [members_of(result.scenario, result.ensemble.first(size))]
        )
    kernel = partial(solve, setting, members, ["deaths"])
    np.testing.assert_allclose(kernel()["deaths"][-1], expected[-1], rtol=2e-3)
    one_core = seconds(partial(kernel, threads=1), 9) / MEMBERS
    all_cores = seconds(kernel, 9) / MEMBERS
    fit_time, redraw = seconds(fit, 3), seconds(lever_move(), 20)
    numpy_fit = numpy_run * MEMBERS * (STEPS + 1)

    assert result.fit
    print(f"{region}: {members.rt.shape} days, groups, members; {available_threads()} cores")
    for label, measured, ratio in (
        ("NumPy RK4, one core, per member", f"{numpy_run * 1e3:.3f} ms", 1.0),
        ("Kernel, one core, per member", f"{one_core * 1e3:.3f} ms", numpy_run / one_core),
        ("Kernel, all cores, per member", f"{all_cores * 1e3:.3f} ms", numpy_run / all_cores),
        ("The fit's forward runs in NumPy", f"{numpy_fit:.1f} s", 1.0),
        ("seirweb.fit()", f"{fit_time:.2f} s", numpy_fit / fit_time),
        ("seirweb fit, the whole command", f"{whole:.2f} s", numpy_fit / whole),
        ("A lever's redraw, on the server", f"{redraw * 1e3:.0f} ms", 256 * numpy_run / redraw),
    ):
        print(f"{label:34}{measured:>10}{ratio:7.1f} times NumPy's speed")
    print(f"Peak memory of the command: {megabytes:.0f} MB")
    print(f"Cumulative error: {result.fit.cumulative_error:.2%}")


if __name__ == "__main__":
    main()
