import numpy as np
import pytest
import scipy.stats

import lrix


def xi(grid, alpha, seed):
    """ξ up to a positive factor, from the datum's Fourier coefficients about x = 0, and where |m| < N/2."""
    c = np.fft.fftn(lrix.initial.rough(grid, alpha, seed).values)
    c *= np.exp(-1j * sum(k * a for k, (a, _) in zip(grid.wavenumbers, grid.bounds, strict=True)))
    return c * np.maximum(np.sqrt(sum(m**2 for m in grid.modes)), 1) ** (alpha + grid.ndim / 2)


def mix(bits):
    bits = (bits + 0x9E3779B97F4A7C15) % 2**64
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
    return bits ^ bits >> 31


def test_a_seed_always_means_the_same_numbers():
    """Archives are extended by seed, so this must hold in every release. Python's integers stand in for NumPy's."""
    assert mix(0) == 0xE220A8397B1DCDAF  # the first output of SplitMix64
    bits = [mix(mix(7) ^ mix(m % 2**64)) for m in (0, 1, 2, -2, -1)]
    expected = np.array([complex((b >> 11) / 2**52 - 1, (mix(b) >> 11) / 2**52 - 1) for b in bits])
    found = xi(lrix.Grid(5, (1, 4)), 1.5, 7)
    np.testing.assert_allclose(found / abs(found[0]), expected / abs(expected[0]), rtol=1e-12)


@pytest.mark.parametrize("points", [4095, (63, 65), (15, 17, 15)])
def test_coefficients_are_uniform_and_uncorrelated(points):
    parts, other = (xi(lrix.Grid(points), 1.0, seed).ravel().view(float) for seed in (0, 1))
    assert scipy.stats.kstest(parts / abs(parts).max(), scipy.stats.uniform(-1, 2).cdf).pvalue > 1e-3
    for partner in (np.roll(parts, 1), np.roll(parts, 2), other):
        assert abs(np.corrcoef(parts, partner)[0, 1]) < 4 / len(parts) ** 0.5


def test_xi_depends_on_neither_the_grid_nor_alpha():
    coarse, fine, shared = xi(lrix.Grid((8, 9)), 1, 5), xi(lrix.Grid((32, 21)), 2.5, 5), np.arange(-3, 4)
    ratio = coarse[np.ix_(shared, shared)] / fine[np.ix_(shared, shared)]
    np.testing.assert_allclose(ratio, abs(ratio[0, 0]), rtol=1e-10)


def test_norm_is_the_integral_one():
    u = lrix.initial.rough(lrix.Grid(64, (0, 5)), alpha=1, seed=2**63 - 1, norm=3)
    assert (abs(u.values) ** 2).sum() * 5 / 64 == pytest.approx(9)


@pytest.mark.parametrize("changes", [{"alpha": -1}, {"seed": -1}, {"seed": 0.5}, {"norm": 0}, {"grid": 64}])
def test_bad_parameters(changes):
    with pytest.raises(lrix.LrixError, match=f"{next(iter(changes))} = "):
        lrix.initial.rough(**{"grid": lrix.Grid(8), "alpha": 1} | changes)
