"""The columns of a group's state, and the sums that both integrators take over them."""

from typing import Any

from numba import njit

from seirweb.models.multipop.lanes import fill, if_above

Array = Any  # of numbers or of lanes; Numba infers which

BANDS = 11
# Columns of a group's state. S, E and I have one for each age band.
S, E, I = 0, BANDS, 2 * BANDS  # noqa: E741
QM, QS, QF, HS, HF, CF, RM, RS, D = range(3 * BANDS, 3 * BANDS + 9)
STATE_SIZE = D + 1

TIME_SCALES = (
    "incubation", "infectious", "mild_recovery", "severe_recovery", "to_hospital", "to_death",
)  # fmt: skip
INC, INF, RECM, RECS, HOSP, DEATH = range(6)

# Per day. At this rate a band is infected within the hour anyway.
MAX_RATE = 64.0


@njit(inline="always")
def smaller(a: Any, b: Any) -> Any:
    return if_above(a, b, b, a)


@njit(inline="always")
def larger(a: Any, b: Any) -> Any:
    return if_above(a, b, a, b)


@njit(inline="always")
def total(y: Array, n: int, first: int, count: int) -> Any:
    found = y[n, first]
    for column in range(1, count):
        found += y[n, first + column]
    return found


@njit(inline="always")
def bands_of(y: Array, n: int, first: int) -> Any:
    """Eleven columns as a tuple, which stays in registers."""
    x = y[n, first:]
    return x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8], x[9], x[10]


@njit(inline="always")
def blend_with_baseline(infectious: Array, unreached: Any) -> None:
    """Make a share of the infectious whom the first world meets the second's, if there is one.

    Two worlds that are alike stay exactly alike, as one loop takes both through the day.
    """
    for n in range(infectious.shape[1] if len(infectious) > 1 else 0):
        for i in range(BANDS):
            infectious[0, n, i] += unreached * (infectious[1, n, i] - infectious[0, n, i])


@njit(error_model="numpy")
def write_forces(
    infectious: Array, rt: Array, removal: Any, contacts: Array, coupling: Array, out: Array
) -> None:
    """The force of infection on each group and band, from the share of each that is infectious."""
    o = fill(0.0)
    for n in range(len(coupling)):
        met = (o, o, o, o, o, o, o, o, o, o, o)
        for m in range(len(coupling)):
            met = _add_infectious(met, coupling[n, m], infectious, m)
        transmission = rt[n] * removal
        for i in range(BANDS):
            out[n, i] = smaller(transmission * dot(contacts[n, i], met), MAX_RATE)


@njit(inline="always")
def _add_infectious(met: Any, w: float, x: Array, m: int) -> Any:
    """`met` plus `w` times group m's infectious, by band."""
    return (
        met[0] + w * x[m, 0], met[1] + w * x[m, 1], met[2] + w * x[m, 2], met[3] + w * x[m, 3],
        met[4] + w * x[m, 4], met[5] + w * x[m, 5], met[6] + w * x[m, 6], met[7] + w * x[m, 7],
        met[8] + w * x[m, 8], met[9] + w * x[m, 9], met[10] + w * x[m, 10],
    )  # fmt: skip


@njit(inline="always")
def dot(c: Array, x: Any) -> Any:
    """A dot product of eleven, written out because a loop over a tuple compiles to jumps."""
    even = c[0] * x[0] + c[2] * x[2] + c[4] * x[4] + c[6] * x[6] + c[8] * x[8] + c[10] * x[10]
    return even + (c[1] * x[1] + c[3] * x[3] + c[5] * x[5] + c[7] * x[7] + c[9] * x[9])
