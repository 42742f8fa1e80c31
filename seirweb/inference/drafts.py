"""Predictions from a cheap draft of a model, corrected by running a few members exactly too."""

from collections.abc import Callable

import numpy as np

PROBES = 16
# What is left of a draft's error, against the members' spread. It then adds 1% to their variance.
MOST_ERROR = 0.1

# From parameters (p, N) to predictions (m, N). Members are drafts from the given one on, or none.
Predict = Callable[[np.ndarray, int | None], np.ndarray]


def corrected(predict: Predict) -> Callable[[np.ndarray], np.ndarray]:
    """Drafts less their median error; or exact runs, wherever that would leave too much of it.

    Left in, even a small error would be fitted in every step, and so count as fully as the data.
    """

    def predict_corrected(parameters: np.ndarray) -> np.ndarray:
        both = predict(np.hstack([parameters[:, :PROBES], parameters]), PROBES)
        exact, drafts = both[:, :PROBES], both[:, PROBES:]
        sound = np.isfinite(exact).all(axis=0) & np.isfinite(drafts[:, :PROBES]).all(axis=0)
        if 2 * sound.sum() > PROBES:
            errors = drafts[:, :PROBES][:, sound] - exact[:, sound]
            error = np.median(errors, axis=1, keepdims=True)
            if _spread(errors) <= MOST_ERROR * _spread(exact[:, sound]):
                return drafts - error
        return predict(parameters, None)

    return predict_corrected


def _spread(values: np.ndarray) -> float:
    """The median member's distance from the middle."""
    return float(
        np.median(np.linalg.norm(values - np.median(values, axis=1, keepdims=True), axis=0))
    )
