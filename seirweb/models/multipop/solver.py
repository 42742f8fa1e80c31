"""Run an ensemble of the model on the compiled kernel, across threads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from seirweb.models.multipop import draft, kernel
from seirweb.models.multipop.kernel import AGE_OUTPUTS, OUTPUTS, Conditions, Spreads
from seirweb.models.multipop.lanes import WIDTH
from seirweb.models.multipop.state import BANDS, DEATH, HOSP, STATE_SIZE, TIME_SCALES
from seirweb.threads import available_threads, mapped


@dataclass(frozen=True)
class Members:
    """What differs between members. T days, G groups, M members."""

    rt: np.ndarray  # (T, G, M) R_t(n), constant within a day
    exposed: np.ndarray  # (G, M) people on day 0
    infectious: np.ndarray  # (G, M) people on day 0
    cfr: np.ndarray  # (G, M)
    severe: np.ndarray  # (G, M)
    times: np.ndarray  # (6, M) days, in the order of TIME_SCALES
    cfr_factor: np.ndarray  # (T, M) scales the CFR of those who stop being infectious that day
    age_factor: np.ndarray | float = 1.0  # (G, 11, M) scales the chance of dying in each band
    severe_age_factor: np.ndarray | float = 1.0  # the same for the chance of severe illness


@dataclass(frozen=True)
class Outside:
    """A baseline whose infectious people are a share of everyone's exposure, whatever changes."""

    conditions: Conditions
    members: Members  # Only their R_t(n) and time scales are read.
    share: np.ndarray  # (M,)


def solve(
    conditions: Conditions,
    members: Members,
    outputs: Sequence[str] = OUTPUTS,
    *,
    threads: int | None = None,
    drafts_from: int | None = None,
    outside: Outside | None = None,
) -> dict[str, np.ndarray]:
    """Each output at the start of each day, shaped (T, G, M), in people but for `rt_effective`.

    A member's numbers depend neither on the thread count nor on the other members. Those from
    `drafts_from` on, a multiple of eight, are drafts: three times as fast, and less exact.
    """
    return _integrate(conditions, members, outside, outputs, threads, drafts_from, by_age=False)[0]


def solve_by_age(
    conditions: Conditions,
    members: Members,
    outputs: Sequence[str] = ("infections", "deaths"),
    *,
    threads: int | None = None,
    drafts_from: int | None = None,
    outside: Outside | None = None,
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """`solve`'s outputs, and those among AGE_OUTPUTS by band: (G, 11, M) people.

    Equation 1 forgets a case's age once it stops being infectious. What follows takes as long at
    any age, so the last day's totals are shared out by a daily tally of who got that far.
    """
    runs, tallies = _integrate(
        conditions, members, outside, outputs, threads, drafts_from, by_age=True
    )
    with np.errstate(invalid="ignore"):  # A member that blew up stays NaN.
        parts = tallies / np.maximum(tallies.sum(axis=2, keepdims=True), 1e-300)
        return runs, {
            name: share * runs[name][-1, :, None]
            for name, share in zip(AGE_OUTPUTS, parts, strict=True)
            if name in runs
        }


def _integrate(
    conditions: Conditions,
    members: Members,
    outside: Outside | None,
    outputs: Sequence[str],
    threads: int | None,
    drafts_from: int | None,
    *,
    by_age: bool,
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    days, groups, count = members.rt.shape
    worlds = [(conditions, members), *([(outside.conditions, outside.members)] if outside else [])]
    for world in worlds:
        _check_shapes(*world, members.rt.shape)
    times = np.stack([each.times for _, each in worlds])
    blocks = math.ceil(count / WIDTH)
    rows = np.array([outputs.index(name) if name in outputs else -1 for name in OUTPUTS])
    result = _aligned((days, len(outputs), groups, blocks * WIDTH))
    tallies = _aligned((len(AGE_OUTPUTS) * by_age, groups, BANDS, blocks * WIDTH))
    values = [members.exposed, members.infectious, members.cfr, members.severe]
    age_factors = np.empty((2, groups, BANDS, count), np.float32)
    age_factors[0], age_factors[1] = members.age_factor, members.severe_age_factor
    arguments = (
        _typed(conditions),
        _spreads([each for each, _ in worlds]),
        _padded(np.stack([members.rt, outside.members.rt]) if outside else members.rt[None]),
        _padded(np.stack(values)),
        _padded(age_factors),
        _padded(times),
        _padded(np.full(count, outside.share if outside else 0.0)),
        _padded(members.cfr_factor),
        rows,
        result,
        _padded(_dead_by_the_end(members.times, days * by_age)),
        tallies,
        _padded(times[:, :0] if drafts_from is None else np.stack([*map(draft.shares, times)])),
        blocks if drafts_from is None else math.ceil(drafts_from / WIDTH),
    )

    def run(span: tuple[int, int]) -> None:
        state = kernel.SCRATCH, len(worlds), groups, STATE_SIZE * WIDTH
        daily = days, len(worlds), (groups + 1) * WIDTH
        kernel.integrate(*arguments, _aligned(state), _aligned(daily), *span)

    run((0, 0))  # Compiling from inside the pool can deadlock.
    # Several spans a thread, so that a slow one holds up little.
    workers = threads or available_threads()
    edges = np.linspace(0, blocks, min(4 * workers if workers > 1 else 1, blocks) + 1).astype(int)
    mapped(run, pairwise(edges.tolist()), workers)
    runs = {name: result[:, row, :, :count] for row, name in enumerate(outputs)}
    return runs, tallies[..., :count].astype(float)


def _dead_by_the_end(times: np.ndarray, days: int) -> np.ndarray:
    """The chance that two exponential waits, to hospital and then to death, fit the days left."""
    left = np.arange(days, dtype=np.float32)[::-1, None]
    with np.errstate(all="ignore"):  # The kernel shows which members blow up.
        slow, fast = np.sort(1 / _single(times[[HOSP, DEATH]]), axis=0)
        apart = np.maximum(fast - slow, 1e-7)
        return np.maximum(
            1 - np.exp(-slow * left) * (1 - slow * np.expm1(-apart * left) / apart), 0
        )


def _check_shapes(conditions: Conditions, members: Members, sizes: tuple[int, ...]) -> None:
    """The kernel checks no bounds."""
    days, groups, count = sizes
    periods, bands = len(conditions.contacts), BANDS
    expected = [
        (conditions.population, (groups,)),
        (conditions.period, (days,)),
        (conditions.contacts, (periods, groups, bands, bands)),
        (conditions.mixing, (periods, groups, groups)),
        (conditions.ages, (groups, bands)),
        (conditions.severe_by_age, (groups, bands)),
        (conditions.fatal_by_age, (groups, bands)),
        (members.cfr, (groups, count)),
        (members.cfr_factor, (days, count)),
        (members.times, (len(TIME_SCALES), count)),
    ]
    if len(conditions.staying):
        expected += [
            (each, (days, groups, bands)) for each in (conditions.staying, conditions.severity)
        ]
    for array, shape in expected:
        if array.shape != shape:
            raise ValueError(f"expected an array of shape {shape}, not {array.shape}")


def _spreads(conditions: Sequence[Conditions]) -> Spreads:
    periods = np.array([each.period for each in conditions])
    turns = np.diff(periods, prepend=-1).any(axis=0)
    worlds = list(zip(conditions, periods[:, turns], strict=True))
    size_ratio = conditions[0].population / conditions[0].population[:, None]
    nobody_immune = np.ones(max(each.staying.shape for each in conditions))
    staying = [each.staying if len(each.staying) else nobody_immune for each in conditions]
    return Spreads(
        stretch=np.cumsum(turns, dtype=np.int64) - 1,
        contacts=_single(np.stack([each.contacts[own] for each, own in worlds], axis=1)),
        coupling=_single(np.stack([each.mixing[own] for each, own in worlds], axis=1) * size_ratio),
        staying=_single(np.stack(staying, axis=1)),
    )


def _typed(conditions: Conditions) -> Conditions:
    """The same types on every call, so that the kernel compiles once."""
    return Conditions(
        population=_single(conditions.population),
        ages=_single(conditions.ages),
        contacts=_single(conditions.contacts),
        mixing=_single(conditions.mixing),
        period=np.array(conditions.period, dtype=np.int64),
        severe_by_age=_single(conditions.severe_by_age),
        fatal_by_age=_single(conditions.fatal_by_age),
        hospital_share=float(conditions.hospital_share),
        staying=_single(conditions.staying),
        severity=_single(conditions.severity),
    )


def _single(array: np.ndarray) -> np.ndarray:
    return np.array(array, dtype=np.float32, order="C")


def _padded(array: np.ndarray) -> np.ndarray:
    """Whole blocks of members, the last one filled by repeating the last member."""
    count = array.shape[-1]
    if count % WIDTH == 0:
        return np.require(array, np.float32, ["C_CONTIGUOUS", "ALIGNED", "WRITEABLE"])
    padded = _aligned((*array.shape[:-1], math.ceil(count / WIDTH) * WIDTH))
    padded[..., :count] = array
    padded[..., count:] = array[..., -1:]
    return padded


def _aligned(shape: tuple[int, ...]) -> np.ndarray:
    """An empty float32 array in which no vector of lanes straddles two cache lines."""
    size = math.prod(shape)
    buffer = np.empty(size + WIDTH, dtype=np.float32)
    offset = -buffer.ctypes.data % (4 * WIDTH) // 4
    return buffer[offset : offset + size].reshape(shape)
