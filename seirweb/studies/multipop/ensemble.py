"""The members' parameters: what a calibration estimates, a run stores and a what-if starts from."""

import io
import zipfile
from dataclasses import dataclass, fields

import numpy as np

from seirweb.errors import InputError
from seirweb.models.multipop.kernel import TIME_SCALES

_FORMAT = 1


@dataclass(frozen=True)
class Ensemble:
    """K knots, G groups, M members."""

    knots: np.ndarray  # (K,) days from the start; R_t(n) is linear between them
    rt: np.ndarray  # (K, G, M)
    exposed: np.ndarray  # (G, M) people on the start date
    infectious: np.ndarray  # (G, M)
    cfr: np.ndarray  # (G, M)
    severe: np.ndarray  # (G, M)
    times: np.ndarray  # (6, M) days
    early_fatality: np.ndarray  # (M,) the factor on every CFR in the first wave

    @property
    def size(self) -> int:
        return self.rt.shape[-1]

    def first(self, count: int | None) -> "Ensemble":
        """Members come in no order, so the first few are a fair sample."""
        per_member = {name: array[..., :count] for name, array in self._arrays().items()}
        return Ensemble(**per_member | {"knots": self.knots})

    def rt_on(self, days: np.ndarray) -> np.ndarray:
        """R_t(n) on these days, which need not be whole: (days, G, M)."""
        position = np.interp(days, self.knots, np.arange(len(self.knots)))
        left = np.minimum(position.astype(int), len(self.knots) - 2)
        rt = np.diff(self.rt, axis=0)[left]
        rt *= (position - left).astype(np.float32)[:, None, None]
        rt += self.rt[left]
        return rt

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, format=_FORMAT, **self._arrays())
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes, name: str, groups: int) -> "Ensemble":
        damaged = InputError(f"{name} is damaged or is another run's. Run the scenario again.")
        try:
            with np.load(io.BytesIO(content), allow_pickle=False) as file:
                version = int(file["format"])
                if version <= _FORMAT:
                    ensemble = cls(**{field.name: file[field.name] for field in fields(cls)})
        except (ValueError, TypeError, KeyError, EOFError, zipfile.BadZipFile) as error:
            raise damaged from error
        if version > _FORMAT:
            raise InputError(f"{name} is in format {version}. Upgrade seirweb to open it.")
        k, m = len(ensemble.knots), ensemble.size
        shapes = [(k,), (k, groups, m), *[(groups, m)] * 4, (len(TIME_SCALES), m), (m,)]
        if [array.shape for array in ensemble._arrays().values()] != shapes:
            raise damaged
        return ensemble

    def _arrays(self) -> dict[str, np.ndarray]:
        return {field.name: getattr(self, field.name) for field in fields(self)}
