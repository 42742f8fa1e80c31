"""The eleven age bands, and how contacts and severity vary over them."""

import numpy as np

AGE_EDGES = (0, 6, 13, 20, 30, 40, 50, 60, 70, 80, 90, 106)
AGE_BANDS = tuple(f"{AGE_EDGES[i]}-{AGE_EDGES[i + 1] - 1}" for i in range(len(AGE_EDGES) - 1))

# Relative chances by band, from the authors' program (Evensen, EnKF_seir).
SEVERE_CURVE = np.array([0, 0, 0.00013, 0.0037, 0.011, 0.014, 0.027, 0.039, 0.055, 0.055, 0.055])
FATAL_CURVE = np.array([0, 0, 0, 0.002, 0.002, 0.004, 0.013, 0.036, 0.080, 0.140, 0.140])


def anchored(curve: np.ndarray, population: np.ndarray) -> np.ndarray:
    """`curve` scaled to average 1 over `population`, which is (..., 11) people by band."""
    mean = population @ curve / population.sum(axis=-1)
    return curve / mean[..., None]


def contact_divisor(contacts: np.ndarray, ages: np.ndarray) -> np.ndarray:
    """aᵀ R^A a for matrices (P, G, 11, 11) and age shares (G, 11), shaped (P, G, 1, 1)."""
    return np.einsum("gi,pgij,gj->pg", ages, contacts, ages)[..., None, None]
