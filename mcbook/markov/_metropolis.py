"""The Metropolis–Hastings step (Chapter 13). `run_chains` repeats it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcbook._checks.arguments import Array, Callback, whole_number
from mcbook._random.rng import Rng, RngLike
from mcbook.markov._chains import Chains
from mcbook.markov._checks import (
    Propose,
    Target,
    checked_propose,
    checked_scale,
    checked_start,
)
from mcbook.markov._driver import run_chains

State = tuple[Array, Array]  # x and log p(x), with one row a chain


def _step(
    target: Target, propose: Propose, state: State, rng: Rng
) -> tuple[State, tuple[Array, Array]]:
    """Move each chain once. Return the new state, and what to record of the step."""
    x, log_p_x = state
    y, correction = propose(x, rng)
    log_p_y = target(y)
    chance = np.exp(np.minimum(log_p_y - log_p_x + correction, 0))
    accept = rng.random(len(x)) < chance
    x = np.where(accept, y.T, x.T).T  # transposed, so that a whole row moves or stays
    state = x, np.where(accept, log_p_y, log_p_x)
    return state, (x, accept)


def _random_walk(scale: Array, x: Array, rng: Rng) -> tuple[Array, float]:
    return x + scale * rng.standard_normal(x.shape), 0.0


def metropolis(
    log_target: Callback,
    start: ArrayLike,
    steps: int,
    *,
    scale: ArrayLike | None = None,
    propose: Callable[[Array, Any], tuple[ArrayLike, ArrayLike]] | None = None,
    burn_in: int | None = None,
    rng: RngLike = None,
) -> Chains:
    """Run Metropolis–Hastings chains side by side, and keep every state.

    Parameters
    ----------
    log_target : callable
        The log of the target's density or mass, up to a constant; vectorized, and
        ``-np.inf`` where that is zero.
    start : array_like
        The first state of each chain: shape (chains,) for states that are numbers,
        and (chains, d) for points. Spread them out, or a missed mode will not show.
    steps : int
        How many states to keep from each chain.
    scale : float or array_like, optional
        The standard deviation of the Gaussian random walk's step, for all
        coordinates or for each. The default is 1.
    propose : callable, optional
        Replaces the random walk. ``propose(x, rng)`` is given the states of all the
        chains. It returns the proposals y, and Hastings's correction
        log q(x | y) - log q(y | x), which is 0 for a symmetric proposal. States may
        be integers.
    burn_in : int, optional
        How many further steps to make first, and discard. The default is
        ``steps // 5``.
    rng : None, int, numpy.random.Generator, LCG or GlibcRandom
        The source of randomness. Each step draws the proposals, and then one uniform
        for each chain.

    Examples
    --------
    >>> chains = metropolis(lambda x: -x**2 / 2, np.arange(-8, 8), 5000, scale=2.4)
    >>> chains.x.shape, round(chains.acceptance_rate, 1)
    ((16, 5000), 0.4)
    >>> round(chains.estimate(np.square).value)
    1
    """
    target, steps = Target(log_target), whole_number(steps, "steps")
    x = checked_start(start)
    move: Propose
    used: int  # the fewest uniforms that a step takes
    if propose is None:
        x, used = x.astype(float), len(x) + x.size
        move = partial(_random_walk, checked_scale(scale, x.shape[1:]))
    elif scale is None:
        move, used = checked_propose(propose), len(x)
    else:
        raise ValueError("Give scale or propose, not both: scale is the random walk's.")

    step, state = partial(_step, target, move), (x, target.at_start(x))
    (path, accepted), warnings = run_chains(step, state, steps, burn_in, rng, used)
    target.require_pointwise(path)
    return Chains(path, float(accepted.mean()), _warnings=warnings)
