"""The tests behind `check_sampler`. Each p-value allows for its own many looks."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from scipy import fft, special, stats

from mcbook._checks.arguments import Array
from mcbook.exercises._verdict import Mistake

# A p-value, and what to say if it is too small.
Finding = tuple[float, str]

_BINS = 40
_TAIL_LEVELS = np.array([1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-12])


def significant(findings: Iterable[Finding], level: float) -> list[str]:
    """Return the messages of the tests that fail, sharing ``level`` among all."""
    findings = list(findings)
    return [message for p, message in findings if p < level / len(findings)]


def require_independent(x: Array, noise: np.random.Generator, level: float) -> None:
    if failed := significant(_dependence(rank_uniforms(x, noise)), level):
        steps = np.diff(x)
        if (steps >= 0).all() or (steps <= 0).all():
            raise Mistake("your values are sorted. Return them in the order drawn.")
        raise Mistake(failed[0])


def rank_uniforms(x: Array, noise: np.random.Generator) -> Array:
    """Replace values by their ranks, scaled into (0, 1), breaking ties at random."""
    shuffle = noise.permutation(len(x))
    u = np.empty(len(x))
    u[shuffle[np.argsort(x[shuffle], kind="stable")]] = np.arange(0.5, len(x)) / len(x)
    return u


def _dependence(u: Array) -> Iterator[Finding]:
    """Look for dependence among ranks, even if the distribution is wrong."""
    for scores, what in ((u, "draws"), (np.abs(2 * u - 1), "the sizes of draws")):
        lag, correlation, p = _strongest_lag(scores - 0.5)
        sign = "positively" if correlation > 0 else "negatively"
        yield (
            p,
            f"{what} that are {lag} apart are {sign} correlated. Is a random number "
            "used twice, or is the output grouped or ordered?",
        )
    cells = (u * (8 if len(u) >= 20_000 else 3)).astype(int)
    p = min(
        stats.chi2_contingency(stats.contingency.crosstab(a, b).count).pvalue
        for a, b in _neighbours(cells)
    )
    yield (
        2 * p,
        "each draw depends on the one before it. Is a random number used twice?",
    )


def _neighbours(values: Array) -> Iterator[tuple[Array, Array]]:
    for start in (0, 1):
        yield values[start:-1:2], values[start + 1 :: 2]


def _strongest_lag(centred: Array) -> tuple[int, float, float]:
    n = len(centred)
    size = fft.next_fast_len(2 * n, real=True)
    lags = np.arange(1, n - 1)
    sums = fft.irfft(np.abs(fft.rfft(centred, size)) ** 2, size)[lags]
    # Given the past, a term is a centred uniform times at most 1/2, and so is
    # sub-Gaussian with variance 1/48. Azuma's inequality then covers every lag.
    exponents = 24 * sums**2 / (n - lags)
    worst = exponents.argmax()
    return int(lags[worst]), sums[worst], 2 * len(lags) * math.exp(-exponents[worst])


def uniformity(u: Array) -> Iterator[Finding]:
    """Test values that are exactly uniform if the sampler is right."""
    n = len(u)
    gap = stats.ks_1samp(u, lambda t: t, method="asymp").statistic
    yield 2 * math.exp(-2 * n * gap**2), ""  # the Dvoretzky-Kiefer-Wolfowitz bound
    z = special.ndtri(np.clip(u, 1e-15, 1 - 1e-15))
    yield 2 * stats.norm.sf(abs(z.sum()) / math.sqrt(n)), ""
    yield 2 * min(stats.chi2.cdf(z @ z, n), stats.chi2.sf(z @ z, n)), ""
    yield _kurtosis_p_value(z), ""
    counts = np.histogram(u, _BINS, (0, 1))[0]
    yield from _unevenness(stats.chisquare(counts).statistic)

    beyond = _tail_counts(u)
    expected = stats.binom(n, _TAIL_LEVELS)
    yield _worst_tail(beyond, expected.cdf(beyond), expected.sf(beyond - 1), n)


def _kurtosis_p_value(z: Array) -> float:
    """Test the fourth moment of normal scores, which a sum of twelve uniforms fails."""
    grid = np.linspace(-8, 8, 16_001)
    weights = np.exp(-(grid**2) / 2)
    # Clipped, the Hermite polynomial is bounded, and Bernstein's inequality applies.
    seen, possible = (special.eval_hermitenorm(4, t.clip(-3.7, 3.7)) for t in (z, grid))
    mean = np.average(possible, weights=weights)
    variance = np.average((possible - mean) ** 2, weights=weights)
    total = float(np.sum(seen - mean))
    reach = possible.max() - mean if total > 0 else mean - possible.min()
    return 2 * math.exp(-(total**2) / 2 / (len(z) * variance + reach * abs(total) / 3))


def single_values(x: Array, u: Array, mass: Array) -> Iterator[Finding]:
    """Look for one value or narrow range that is missing, or one atom overdrawn."""
    n, order = len(x), np.argsort(u)
    gaps = np.diff(u[order], prepend=0, append=1)
    widest = gaps.argmax()
    ends = np.concatenate([[-np.inf], x[order], [np.inf]])[widest : widest + 2]
    yield (
        (n + 1) * (1 - gaps[widest]) ** n,
        f"no value lies between {ends[0]:.6g} and {ends[1]:.6g}, where about "
        f"{n * gaps[widest]:.0f} should.",
    )
    # At most n atoms are heavy enough to be looked at.
    heavy = mass >= 1 / n
    atoms, first, counts = np.unique(x[heavy], return_index=True, return_counts=True)
    expected = mass[heavy][first]
    p = np.append(stats.binom.sf(counts - 1, n, expected), 1.0)
    worst = p.argmin()
    yield (
        n * p[worst],
        f"{atoms[worst]:.6g} occurs {counts[worst]} times, and should occur about "
        f"{n * expected[worst]:.0f} times."
        if len(atoms)
        else "",
    )


def same_distribution(pooled_ranks: Array, n: int) -> Iterator[Finding]:
    """Test that the first n of the pooled ranks are a fair share of them all."""
    ours, theirs = pooled_ranks[:n], pooled_ranks[n:]
    table = np.array([np.histogram(u, _BINS, (0, 1))[0] for u in (ours, theirs)])
    gap = np.abs(np.cumsum(table[0] / n - table[1] / len(theirs))).max()
    effective_n = n * len(theirs) / len(pooled_ranks)
    yield stats.kstwobign.sf(gap * math.sqrt(effective_n)), ""
    yield from _unevenness(stats.chi2_contingency(table).statistic)

    beyond = _tail_counts(ours)
    expected = stats.hypergeom(len(pooled_ranks), n, _tail_counts(pooled_ranks))
    yield _worst_tail(beyond, expected.cdf(beyond), expected.sf(beyond - 1), n)


def _unevenness(chi_square: float) -> Iterator[Finding]:
    yield stats.chi2.sf(chi_square, _BINS - 1), ""
    yield (
        stats.chi2.cdf(chi_square, _BINS - 1),
        "the values are spread more evenly than independent draws ever are. Do they "
        "come from a grid?",
    )


def _tail_counts(u: Array) -> Array:
    """Count the values beyond each tail level: one row for each side."""
    return np.array([[(v < t).sum() for t in _TAIL_LEVELS] for v in (u, 1 - u)])


def _worst_tail(beyond: Array, too_few: Array, too_many: Array, n: int) -> Finding:
    p = np.minimum(too_few, too_many)
    side, level = worst = np.unravel_index(p.argmin(), p.shape)
    expected = float(f"{n * _TAIL_LEVELS[level]:.2g}")
    verdict = (
        "too light. Are values clipped, or the extreme ones dropped?"
        if too_few[worst] < too_many[worst]
        else "too heavy."
    )
    return (
        2 * p.size * p[worst],
        f"{beyond[worst]} of {n} values lie where about {expected:g} should, so the "
        f"{('left', 'right')[side]} tail is {verdict}",
    )
