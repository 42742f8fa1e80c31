"""The exposure index of neighbourhoods, and the within-group share ε that resembles it."""

import numpy as np

EPSILONS = np.arange(100) / 100  # The paper's values are those of this grid.


def exposure_index(residents: np.ndarray) -> np.ndarray:
    """Equation 14, from residents by neighbourhood and group (L, G). Every group needs some.

    Row i is the make-up of the neighbourhood of group i's average resident, and adds to 1.
    """
    lived_in = residents[residents.sum(axis=1) > 0]
    return (lived_in / lived_in.sum(axis=0)).T @ (lived_in / lived_in.sum(axis=1, keepdims=True))


def distances(index: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Equation 15 at each of EPSILONS, for an exposure index (G, G) and population shares (G,).

    The paper prints the row's share inside the bars. Only the column's gives its results.
    """
    within = EPSILONS[:, None, None]
    contacts = (1 - within) * shares[None, None, :] + within * np.eye(len(shares))
    return np.abs(contacts - index).sum(axis=2) @ shares


def best_epsilon(index: np.ndarray, shares: np.ndarray) -> float:
    return float(EPSILONS[distances(index, shares).round(12).argmin()])
