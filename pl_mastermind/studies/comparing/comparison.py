"""`compare`: every strategy that applies to a game, with what it costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from pl_mastermind.errors import RunError, TooLargeError
from pl_mastermind.notation import Code, CodeLike, parse_code
from pl_mastermind.running.outcomes import Circuit, Outcomes
from pl_mastermind.running.runner import wires_of
from pl_mastermind.running.simulator import SimulatorRunner
from pl_mastermind.solving import play_out
from pl_mastermind.strategies import TABLE, objection
from pl_mastermind.strategies.base import Strategy
from pl_mastermind.studies.comparing.costing import Coster
from pl_mastermind.studies.comparing.floors import query_floor
from pl_mastermind.templates.base import unrecorded
from pl_mastermind.templates.oracle import Oracle
from pl_mastermind.templates.oracles.black_peg_oracle import BlackPegOracle
from pl_mastermind.templates.oracles.black_white_peg_oracle import BlackWhitePegOracle
from pl_mastermind.templates.queries import count_queries

# One row of a table should take seconds: this is the amplitudes that its queries go through.
_MAX_WORK = 200_000_000
_MAX_CIRCUITS = 1500


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """One strategy on one game."""

    strategy: str
    kind: str
    """``"adaptive"``, ``"non-adaptive"`` or ``"classical"``."""
    exact: bool
    floor: int | None
    """The fewest worst-case queries of any exact strategy of this kind, where that is known."""
    queries: int
    circuits: int
    ran: bool = False
    """If not, it was too large, and the figures come from circuits that were only planned."""
    estimated: bool = False
    """Whether not even that was possible, so that the figures are for the worst case."""
    solved: bool | None = None
    probability: float | None = None
    wires: int | None = None
    two_qubit_gates: int | None = None
    """CNOT and CZ gates in all circuits together, with every wire coupled to every other."""
    depth: int | None = None
    """The deepest circuit's layers of one- and two-qubit gates."""
    depth_is_bound: bool = False
    note: str = ""


def compare(
    secret: CodeLike,
    colors: int = 6,
    *,
    method: str = "fourier",
    modulus: int | None = None,
    device: Any = "auto",
    shots: int | None = None,
    seed: int | None = None,
) -> list[Comparison]:
    """Play every strategy that applies, each against the smallest oracle that it can use.

    What is too large to run in seconds is costed without running, and marked so. The arguments
    are those of `BlackPegOracle` and `solve`.

    >>> {row.strategy: row.queries for row in compare("21", 3) if row.kind == "non-adaptive"}
    {'triples': 2, 'pairs': 2}
    """
    code, coster, rows = parse_code(secret, colors), Coster(), []
    with unrecorded():
        black, both = (
            kind(code, colors, method=method, modulus=modulus)
            for kind in (BlackPegOracle, BlackWhitePegOracle)
        )
        for strategy in TABLE.values():
            oracle = both if strategy.needs_white else black
            if objection(strategy, oracle) is None:
                rows.append(
                    _row(strategy, oracle, code, SimulatorRunner(device, shots, seed), coster)
                )
    return rows


def _row(
    strategy: Strategy, oracle: Oracle, secret: Code, runner: SimulatorRunner, coster: Coster
) -> Comparison:
    row = Comparison(
        strategy=strategy.name,
        kind=strategy.kind,
        exact=strategy.exact,
        floor=query_floor(strategy, oracle.positions, oracle.colors),
        queries=0,
        circuits=0,
    )
    circuits: list[Circuit] = []

    def run(batch: Sequence[Circuit]) -> list[Outcomes]:
        circuits.extend(batch)
        return runner.run(batch)

    try:
        _require_quick(strategy, oracle)
        answer = play_out(strategy.play(oracle), run)
        probability = math.exp(answer.log_probability)
        row = replace(row, ran=True, solved=answer.secret == secret, probability=probability)
    except RunError as error:
        row = replace(row, ran=True, solved=False, note=f"{error}.")
    except TooLargeError as error:
        return _planned(replace(row, note=f"not run, as {error}."), strategy, oracle, coster)
    return _costed(row, circuits, coster)


def _require_quick(strategy: Strategy, oracle: Oracle) -> None:
    amplitudes = oracle.positions * 2 ** min(64, strategy.wires_per_position(oracle))
    too_long = strategy.most_queries(oracle) * max(amplitudes, 20_000) > _MAX_WORK
    if too_long or strategy.most_circuits(oracle) > _MAX_CIRCUITS:
        raise TooLargeError("it would take too long for a table")


def _planned(row: Comparison, strategy: Strategy, oracle: Oracle, coster: Coster) -> Comparison:
    """Cost a strategy from its first batch, which for most is the only one."""
    queries, circuits = strategy.most_queries(oracle), strategy.most_circuits(oracle)
    worst_case = replace(row, queries=queries, circuits=circuits, estimated=True)
    if circuits > _MAX_CIRCUITS and strategy.kind != "classical":
        return worst_case
    try:
        batch = next(strategy.play(oracle))
    except TooLargeError:
        return worst_case
    planned = (
        _costed(row, batch, coster) if queries <= _MAX_CIRCUITS or circuits > 1 else worst_case
    )
    if planned.circuits == circuits:
        return planned
    # Later circuits depend on answers. The first is one query, and the others are much like it.
    gates = planned.two_qubit_gates and planned.two_qubit_gates * queries
    return replace(
        planned, queries=queries, circuits=circuits, estimated=True, two_qubit_gates=gates
    )


def _costed(row: Comparison, circuits: Sequence[Circuit], coster: Coster) -> Comparison:
    row = replace(
        row,
        queries=sum(count_queries(circuit.operations) for circuit in circuits),
        circuits=len(circuits),
        wires=max((len(wires_of(circuit.operations)) for circuit in circuits), default=0),
    )
    try:
        costs = [coster.cost(circuit.operations, len(circuits)) for circuit in circuits]
    except TooLargeError as error:
        return replace(row, note=f"{row.note} No gate count: {error}.".strip())
    return replace(
        row,
        two_qubit_gates=sum(cost.two_qubit_gates for cost in costs),
        depth=max((cost.depth for cost in costs), default=0),
        depth_is_bound=any(cost.depth_is_bound for cost in costs),
    )
