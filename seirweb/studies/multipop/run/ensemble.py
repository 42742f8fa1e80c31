"""The members' parameters: what a calibration estimates, a run stores and a what-if starts from."""

from dataclasses import dataclass, fields, replace
from itertools import pairwise

import numpy as np

from seirweb.models.multipop.kernel import BANDS, TIME_SCALES
from seirweb.studies import arrays

KNOT_DAYS = 5  # between the knots of a smooth R_t(n)


@dataclass(frozen=True)
class Ensemble:
    """The parameters of M members, for G groups. R_t(n) is given on K days, its knots."""

    knots: np.ndarray  # (K,) days from the start; R_t(n) is linear between them
    rt: np.ndarray  # (K, G, M)
    exposed: np.ndarray  # (G, M) people on the start date
    infectious: np.ndarray  # (G, M)
    cfr: np.ndarray  # (G, M)
    severe: np.ndarray  # (G, M)
    times: np.ndarray  # (6, M) days
    early_fatality: np.ndarray  # (M,) the factor on every CFR in the first wave
    tilt: np.ndarray  # (G, M) how much more steeply log fatality rises per decade of age
    bend: np.ndarray  # (11, M) the log of a factor on each age band, which all groups share

    @property
    def size(self) -> int:
        return self.rt.shape[-1]

    def first(self, count: int | None) -> "Ensemble":
        """The first `count` members, which are a fair sample as they come in no order."""
        return self.chosen(np.arange(self.size)[:count])

    def chosen(self, members: np.ndarray) -> "Ensemble":
        """The members at these positions."""
        per_member = {name: each for name, each in self._arrays().items() if name != "knots"}
        return replace(self, **{name: each.take(members, -1) for name, each in per_member.items()})

    def rt_on(self, days: np.ndarray) -> np.ndarray:
        """R_t(n) on these days, which need not be whole: (days, G, M)."""
        position = np.interp(days, self.knots, np.arange(len(self.knots)))
        left = np.minimum(position.astype(int), len(self.knots) - 2)
        along = (position - left).astype(np.float32)[:, None, None]
        rt = np.empty((len(days), *self.rt.shape[1:]), self.rt.dtype)
        # A knot at a time, which stays in the cache.
        for first, stop in pairwise([*np.flatnonzero(np.diff(left, prepend=-1)), len(days)]):
            before, after = self.rt[left[first] : left[first] + 2]
            np.multiply(after - before, along[first:stop], out=rt[first:stop])
            rt[first:stop] += before
        return rt

    def to_bytes(self, *, compact: bool = False) -> bytes:
        """The content of ensemble.npz. `compact` rounds R_t(n), most of it, to three figures."""
        halved = {"rt": self.rt.astype(np.float16)} if compact else {}
        return arrays.to_bytes(self._arrays() | halved, compressed=compact)

    @classmethod
    def from_bytes(cls, content: bytes, name: str, groups: int) -> "Ensemble":
        later = ["tilt", "bend"]  # Earlier releases had neither.
        required = [field.name for field in fields(cls) if field.name not in later]
        found = arrays.from_bytes(content, name, required, optional=later)
        found["rt"] = found["rt"].astype(np.float32)
        bend = np.zeros((BANDS, found["rt"].shape[-1]), np.float32)
        ensemble = cls(**{"tilt": np.zeros_like(found["cfr"]), "bend": bend} | found)
        k, m = len(ensemble.knots), ensemble.size
        shapes = [
            (k,),
            (k, groups, m),
            *[(groups, m)] * 4,
            (len(TIME_SCALES), m),
            (m,),
            (groups, m),
            (BANDS, m),
        ]
        if [array.shape for array in ensemble._arrays().values()] != shapes:
            raise arrays.damaged(name)
        return ensemble

    def _arrays(self) -> dict[str, np.ndarray]:
        return {field.name: getattr(self, field.name) for field in fields(self)}
