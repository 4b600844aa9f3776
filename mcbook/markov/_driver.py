"""The loop that runs any Markov kernel, on many chains side by side."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from mcbook._checks.arguments import Array, whole_number
from mcbook._random.rng import Rng, RngLike, about_period, as_generator
from mcbook._results.diagnostics import Warnings

State = TypeVar("State")


def run_chains(
    step: Callable[[State, Rng], tuple[State, tuple[Array, ...]]],
    state: State,
    steps: int,
    burn_in: int | None,
    rng: RngLike,
    uniforms_a_step: int,
) -> tuple[list[Array], Warnings]:
    """Return the history of whatever ``step`` records, and warnings about ``rng``.

    ``step(state, rng)`` returns the next state of all the chains, and some records,
    each with one row a chain. In a history, the second axis counts the steps.
    """
    burn_in = steps // 5 if burn_in is None else whole_number(burn_in, "burn_in", 0)
    generator = as_generator(rng)
    for _ in range(burn_in):
        state, _ = step(state, generator)
    histories: list[Array] = []
    for t in range(steps):
        state, records = step(state, generator)
        histories = histories or [
            np.zeros((len(r), steps, *r.shape[1:]), r.dtype) for r in records
        ]
        for k, record in enumerate(records):
            if record.dtype != histories[k].dtype:  # integers at first, then floats
                histories[k] = histories[k].astype(np.result_type(histories[k], record))
            histories[k][:, t] = record
    return histories, about_period(generator, (burn_in + steps) * uniforms_a_step)
