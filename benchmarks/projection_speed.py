"""Time and memory of `seirweb project`, calibrating afresh, and of a lever's redraw."""

import time

from command import cost_of

from seirweb.report.projection.view import VIEW
from seirweb.studies.edits import edited
from seirweb.studies.projection.study import STUDY


def redraw() -> float:
    scenario, times = STUDY.preset("CA"), []
    for rise in (0.15, 0.2, 0.25):
        start = time.perf_counter()
        result = STUDY.quick(edited(scenario, {"holiday.rise": rise}), None)
        assert result
        VIEW.report(result)
        list(VIEW.sections(result, None)[0].blocks)
        times.append(time.perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    STUDY.warm_up()
    stored = cost_of("project", "CA").seconds
    print("| `seirweb project` | Seconds | Against the stored fit | Peak MB |\n|---|---|---|---|")
    print(f"| `CA` | {stored:.1f} | 1.0 | |")
    # Another seed, as the default one would open the stored fit.
    for options in ("CA --seed 2", "NC --seed 2", "CA --method paper"):
        seconds, _, memory = cost_of("project", *options.split())
        print(f"| `{options}` | {seconds:.1f} | {seconds / stored:.1f} | {memory:.0f} |")
    print(f"A lever's redraw takes {redraw():.2f} s.")
