"""Estimators along the last axis. NaN marks an absent sample, and an estimate with no samples is NaN."""

from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, stdtrit

LEVEL = 0.05  # of every test, and one minus the confidence of every interval


class Estimate(NamedTuple):
    value: np.ndarray
    low: np.ndarray
    high: np.ndarray

    def named(self, name: str) -> dict[str, np.ndarray]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


def present(samples: np.ndarray) -> np.ndarray:
    """The number of samples."""
    return (~np.isnan(samples)).sum(-1)


def divide(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """The quotient, or NaN where the denominator is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def log(values: np.ndarray) -> np.ndarray:
    """The logarithm of positive finite values, and NaN for the rest."""
    return np.log(np.where((values > 0) & np.isfinite(values), values, np.nan))


def mean(samples: np.ndarray) -> np.ndarray:
    return divide(np.nansum(samples, -1), present(samples))


def mean_interval(samples: np.ndarray, level: float | np.ndarray = LEVEL) -> Estimate:
    """The mean with Student's interval, which needs two samples."""
    n, centre = present(samples), mean(samples)
    variance = divide(np.nansum((samples - centre[..., None]) ** 2, -1), n - 1)
    radius = stdtrit(np.maximum(n - 1, 1), 1 - level / 2) * np.sqrt(divide(variance, n))
    return Estimate(centre, centre - radius, centre + radius)


def geometric_mean(samples: np.ndarray) -> Estimate:
    """The geometric mean of the positive finite samples, with Student's interval for their logarithms."""
    return Estimate(*np.exp(mean_interval(log(samples))))


def proportion(hits: np.ndarray, n: np.ndarray) -> Estimate:
    """The share of hits in n trials, with Clopper and Pearson's exact interval."""
    share = divide(hits, n)
    low = np.where(hits > 0, betaincinv(np.maximum(hits, 1), n - hits + 1, LEVEL / 2), share)
    high = np.where(hits < n, betaincinv(hits + 1, np.maximum(n - hits, 1), 1 - LEVEL / 2), share)
    return Estimate(share, low, high)


def quantile(samples: np.ndarray, q: float) -> np.ndarray:
    """The linearly interpolated quantile. Unlike NumPy's, it lets infinite samples count as the largest."""
    ordered, position = np.sort(samples, -1), q * np.maximum(present(samples) - 1, 0)[..., None]
    below, above = (np.take_along_axis(ordered, edge(position).astype(int), -1) for edge in (np.floor, np.ceil))
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(above), above, below + position % 1 * (above - below))[..., 0]


def slope(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The least-squares slope of y against x."""
    x = np.where(np.isnan(y), np.nan, x)
    x = x - mean(x)[..., None]
    return divide(np.nansum(x * (y - mean(y)[..., None]), -1), np.where(present(x) > 1, np.nansum(x**2, -1), 0))
