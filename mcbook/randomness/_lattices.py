"""The shortest vector of an integer lattice, in exact arithmetic."""

import math
from collections.abc import Iterator
from fractions import Fraction

from mcbook._checks.arguments import Array


def shortest_vector(basis: Array) -> tuple[int, ...]:
    """Return a shortest nonzero integer combination of the rows of ``basis``."""
    return _search_reduced(*_reduce(basis))


def _reduce(basis: Array) -> tuple[Array, Array]:
    """Shorten the rows without changing their lattice (Lenstra, Lenstra and Lovász).

    Also returns the part of each row that is perpendicular to the rows before it.
    """
    perp, k = basis.copy(), 0
    while k < len(basis):
        perp[k] = basis[k]
        for j in reversed(range(k)):
            square = perp[j] @ perp[j]
            perp[k] -= Fraction(perp[k] @ perp[j], square) * perp[j]
            basis[k] -= round(Fraction(basis[k] @ perp[j], square)) * basis[j]
        if k and 2 * (perp[k] @ perp[k]) < perp[k - 1] @ perp[k - 1]:
            basis[[k - 1, k]] = basis[[k, k - 1]]
            k -= 1
        else:
            k += 1
    return basis, perp


def _search_reduced(basis: Array, perp: Array) -> tuple[int, ...]:
    """Try every combination of the rows that could be as short as the first row."""

    def search(k: int, h: Array, room: Fraction) -> Iterator[Array]:
        # The rows before k cannot change the part of h that lies along perp[k].
        square = perp[k] @ perp[k]
        best = -Fraction(h @ perp[k], square)
        reach = math.isqrt(room // square) + 1
        for z in range(round(best) - reach, round(best) + reach + 1):
            if (left := room - (z - best) ** 2 * square) >= 0:
                longer = h + z * basis[k]
                yield from search(k - 1, longer, left) if k else [longer]

    found = search(len(basis) - 1, 0 * basis[0], Fraction(basis[0] @ basis[0]))
    # Among equals take the last in dictionary order, which starts with a plus sign.
    return max((-(h @ h), tuple(h)) for h in found if any(h))[1]
