"""Wilcoxon's signed-rank test, the Hodges–Lehmann estimate and interval that go with it, and Holm's correction.

`scipy.stats.wilcoxon` gives no interval, and with ties, which diverged members bring, it is exact only up to 13 pairs.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from lrix.analysis._estimates import LEVEL, present

_EXACT = 200  # the most pairs for the exact distribution; beyond them it is normal


def signed_rank_p(differences: np.ndarray) -> float:
    """The two-sided p-value that the differences are symmetric about zero. Zeros take no part."""
    differences = differences[differences != 0]
    sizes = np.abs(differences)
    ordered = np.sort(sizes)
    ranks = ordered.searchsorted(sizes, "left") + ordered.searchsorted(sizes, "right") + 1  # twice the midranks
    smaller = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    if len(ranks) <= _EXACT:
        tail = _null_distribution(tuple(sorted(ranks.tolist())))[smaller]
    else:
        tail = ndtr((2 * smaller - ranks.sum()) / np.linalg.norm(ranks))
    return min(2 * float(tail), 1.0)


def hodges_lehmann(differences: np.ndarray) -> tuple[float, float, float]:
    """The median of the means of all pairs of differences, and its interval, which needs six differences."""
    n = len(differences)
    total = n * (n + 1) // 2
    if n <= _EXACT:
        outside = int(_null_distribution(tuple(range(1, n + 1))).searchsorted(LEVEL / 2, "right"))
    else:
        outside = math.floor(total / 2 + ndtri(LEVEL / 2) * math.sqrt(total * (2 * n + 1) / 12) + 0.5)
    below, above, low, high = _walsh(differences, [(total + 1) // 2, total // 2 + 1, outside, total + 1 - outside])
    return (below + above) / 2, low, high


def holm(p: np.ndarray) -> np.ndarray:
    """Holm's adjusted p-values, over all that are not NaN."""
    flat = p.ravel()
    tests = int(present(flat))
    order = np.argsort(flat)[:tests]
    adjusted = np.full(flat.shape, np.nan)
    adjusted[order] = np.minimum(np.maximum.accumulate(flat[order] * np.arange(tests, 0, -1)), 1)
    return adjusted.reshape(p.shape)


def seeds_needed(tests: int) -> int:
    """The fewest pairs whose smallest p-value, 2^(1 − n), survives Holm's correction over so many tests."""
    return math.ceil(1 + math.log2(max(tests, 1) / LEVEL))


@lru_cache(maxsize=256)
def _null_distribution(ranks: tuple[int, ...]) -> np.ndarray:
    """P(sum ≤ 0, 1, 2, ...) when each rank joins the sum with probability 1/2."""
    density = np.zeros(sum(ranks) + 1)
    density[0] = 1
    for rank in ranks:
        density[rank:] += density[:-rank].copy()
        density /= 2
    return density.cumsum()


def _walsh(values: np.ndarray, places: list[int]) -> list[float]:
    """The k-th smallest of the means (v_i + v_j)/2, i ≤ j, for each k in `places`; NaN where there is none."""
    values, n = np.sort(values), len(values)
    if n <= _EXACT:
        means = np.sort(np.add.outer(values, values)[np.tri(n, dtype=bool)]) / 2
        return [means[k - 1] if 1 <= k <= len(means) else math.nan for k in places]

    from scipy.optimize import bisect  # slow to import, and seldom needed

    def excess(mean: float, k: int) -> float:
        """Count the means up to this one without listing them: there may be 10⁹."""
        return np.maximum(values.searchsorted(2 * mean - values, "right") - np.arange(n), 0).sum() - k + 0.5

    return [bisect(excess, values[0] - 1, values[-1] + 1, args=(k,), xtol=1e-14) for k in places]
