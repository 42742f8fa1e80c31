"""Speed and memory against the NumPy yardstick, in one run: `make benchmark`."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import numpy_rk4
import page
from command import cost_of
from explore_page import ExplorePage
from threadpoolctl import threadpool_limits

import seirweb
from seirweb.models.multipop.solver import solve, solve_by_age
from seirweb.report.multipop.policy import ranking
from seirweb.studies.multipop.regions import examples, lookup, stored
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.forward import members_of
from seirweb.studies.multipop.scenario import disease_files
from seirweb.threads import available_threads
from seirweb.web.explore.ids import Id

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


def page_costs() -> dict[str, float]:
    """Seconds on the server, on Connecticut's 256 stored members."""
    explore, result = ExplorePage(), seirweb.simulate("CT")
    moves = {tab: [explore.move_a_lever(tab) for _ in range(16)] for tab in ("gaps", "curves")}
    switches = [explore.switch(Id.LOG, checked=n % 2 == 0) for n in range(16)]
    return {
        "A lever's redraw, Overview": statistics.median(moves["curves"]),
        "A lever's redraw, Why the gap?": statistics.median(moves["gaps"]),
        "A display switch": statistics.median(switches),
        # Each time of a copy, which no cache knows.
        "Ranking every lever": seconds(lambda: ranking.blocks(replace(result)), 5),
    }


def start_up() -> tuple[float, float]:
    """The seconds that `seirweb --help` takes, and that importing NumPy and pandas does."""
    lines = ["-m", "seirweb", "--help"], ["-c", "import numpy, pandas"]
    runs = [
        partial(subprocess.run, [sys.executable, *line], capture_output=True, check=True)
        for line in lines
    ]
    return seconds(runs[0], 7), seconds(runs[1], 7)


def main() -> None:
    region = "CT" if lookup.has_public_data() else examples.TWIN
    # First, while this process is small: a child's peak starts from its parent's size.
    command = ("fit", region, "--members", MEMBERS, "--steps", STEPS)
    whole, _, megabytes = min(cost_of(*command) for _ in range(3))
    helping, importing = start_up()
    fit = partial(seirweb.fit, region, members=MEMBERS, steps=STEPS)
    result = fit()
    conditions, members = (
        conditions_of(result.scenario),
        members_of(result.scenario, result.ensemble),
    )

    with threadpool_limits(1):
        # NumPy is faster on batches that fit the cache, so it gets the best of several sizes.
        numpy_run = min(
            seconds(partial(numpy_rk4.deaths, conditions, batch), 3) / batch.rt.shape[-1]
            for size in (64, 128, 256, MEMBERS)
            for batch in [members_of(result.scenario, result.ensemble.first(size))]
        )
    kernel = partial(solve, conditions, members, ["deaths"])
    # The yardstick has no tilt by age, and neither has the first revision's fit.
    first = stored.load("CT", 1)
    plain = conditions_of(first.scenario), members_of(first.scenario, first.ensemble)
    np.testing.assert_allclose(solve(*plain)["deaths"][-1], numpy_rk4.deaths(*plain)[-1], rtol=2e-3)
    one_core = seconds(partial(kernel, threads=1), 9) / MEMBERS
    all_cores = seconds(kernel, 9) / MEMBERS
    by_age = seconds(partial(solve_by_age, conditions, members, threads=1), 9) / MEMBERS
    draft = seconds(partial(kernel, threads=1, drafts_from=0), 9) / MEMBERS
    flu = disease_files.find("influenza").applied(result.scenario)
    # With the same time scales, so that only immunity and vaccination differ.
    own = {name: getattr(conditions_of(flu), name) for name in ("staying", "severity")}
    vaccinated = partial(solve, conditions._replace(**own), members, ["deaths"], threads=1)
    with_vaccine = seconds(vaccinated, 9) / MEMBERS
    fit_time = seconds(fit, 3)
    numpy_fit = numpy_run * MEMBERS * (STEPS + 1)

    assert result.fit
    print(f"{region}: {members.rt.shape} days, groups, members; {available_threads()} cores")
    for label, measured, ratio in (
        ("NumPy RK4, one core, per member", f"{numpy_run * 1e3:.3f} ms", 1.0),
        ("Kernel, one core, per member", f"{one_core * 1e3:.3f} ms", numpy_run / one_core),
        ("The same, with totals by age", f"{by_age * 1e3:.3f} ms", numpy_run / by_age),
        ("The same, with vaccination", f"{with_vaccine * 1e3:.3f} ms", numpy_run / with_vaccine),
        ("The same, as a draft", f"{draft * 1e3:.3f} ms", numpy_run / draft),
        ("Kernel, all cores, per member", f"{all_cores * 1e3:.3f} ms", numpy_run / all_cores),
        ("The fit's forward runs in NumPy", f"{numpy_fit:.1f} s", 1.0),
        ("seirweb.fit()", f"{fit_time:.2f} s", numpy_fit / fit_time),
        ("seirweb fit, the whole command", f"{whole:.2f} s", numpy_fit / whole),
    ):
        print(f"{label:34}{measured:>10}{ratio:7.1f} times NumPy's speed")
    for label, cost in page_costs().items():
        runs = cost / (256 * numpy_run)
        print(f"{label:34}{cost * 1e3:7.0f} ms{runs:7.2f} times one NumPy run of 256 members")
    ratio = helping / importing
    print(
        f"{'seirweb --help':34}{helping * 1e3:7.0f} ms{ratio:7.2f} times importing NumPy and pandas"
    )
    print(f"Peak memory of the command: {megabytes:.0f} MB")
    print(f"Cumulative error: {result.fit.cumulative_error:.2%}")
    page.main()


if __name__ == "__main__":
    main()
