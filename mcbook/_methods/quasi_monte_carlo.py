"""Randomized quasi-Monte Carlo (Chapter 12): independent scrambles of a Sobol' net."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from mcbook._checks.arguments import Array, whole_number
from mcbook._engine.nets import MOST_DIGITS, MOST_DIMENSIONS
from mcbook._engine.plans import Nets
from mcbook._engine.run import Run
from mcbook._methods.variance_reduction import Integrand, of_groups
from mcbook._methods.warnings import about_replicates, largest_jump
from mcbook._random.teaching import TeachingGenerator
from mcbook._results.estimate import Mean
from mcbook._results.moments import Moments
from mcbook._results.scaling import unit
from mcbook._results.summaries import Largest, Values


def sobol(g: Integrand, d: int, run: Run, replicates: int | None) -> Mean:
    """Average g over each scramble. The means of these replicates are independent."""
    if isinstance(run.rng, TeachingGenerator):
        raise TypeError(
            'method="sobol" needs random digits, not the uniforms of a teaching '
            "generator. Pass an integer or a NumPy Generator as rng."
        )
    if d > MOST_DIMENSIONS:
        raise ValueError(
            f'method="sobol" has at most {MOST_DIMENSIONS} dimensions, not {d}. Use '
            'method="random".'
        )
    count, size = _layout(run.n, d, replicates)
    y, sums, jump = run.summarize(partial(_part_of_net, g), Nets(count, size, d))
    divisor = size * unit(y.exponent)
    means = np.array([float(total / divisor) for total in sums.of_net.values()])
    moments = Moments.of(means)
    stderr = moments.std / math.sqrt(count)
    stderr = stderr if stderr > y.rounding else 0.0
    warnings = about_replicates(y, means, stderr, jump.in_units(y.exponent))
    return of_groups(y, moments.mean, stderr, count - 1, warnings)


@dataclass(frozen=True)
class _Sums:
    of_net: dict[int, Fraction]

    def merge(self, other: "_Sums") -> "_Sums":
        later = {k: self.of_net.get(k, 0) + total for k, total in other.of_net.items()}
        return _Sums(self.of_net | later)


def _part_of_net(
    g: Integrand, number: int, u: Array, in_order: bool
) -> tuple[Values, _Sums, Largest]:
    values = g(u)
    total = len(u) * Fraction(values.moments.mean) * unit(values.exponent)
    jump = largest_jump(values.y) if in_order else 0.0
    return values, _Sums({number: total}), Largest(jump, values.exponent)


def _layout(n: int, dimension: int, wanted: int | None) -> tuple[int, int]:
    """Return how many replicates fit in n points, and their size, a power of two.

    Few long ones give the smaller error, and many short ones the steadier error bar.
    In few dimensions a handful of points may decide a replicate, so it takes more.
    """
    fewest = 32 if dimension <= 3 else 16 if n < 2**14 else 8
    if wanted is not None:
        fewest = whole_number(wanted, "replicates", minimum=2)
    whole_number(n, f'With method="sobol" and {fewest} replicates, n', 2 * fewest)
    size = 2 ** min((n // fewest).bit_length() - 1, MOST_DIGITS)
    return n // size if wanted is None else fewest, size
