"""`draw`: one circuit of a strategy, as text, as an image or as OpenQASM 3."""

from itertools import islice
from typing import Any

import pennylane as qp

from pl_mastermind.errors import TooLargeError, import_extra
from pl_mastermind.limits import one_of, whole_number
from pl_mastermind.running.outcomes import Circuit
from pl_mastermind.running.runner import wires_of
from pl_mastermind.running.simulator import SimulatorRunner
from pl_mastermind.strategies import choose_strategy
from pl_mastermind.strategies.base import Play
from pl_mastermind.studies.pictures.qasm import DIALECTS, to_qasm
from pl_mastermind.templates.base import Steps, unrecorded
from pl_mastermind.templates.oracle import Oracle, take_oracle
from pl_mastermind.templates.queries import (
    expand_to_gates,
    expand_to_queries,
    is_query,
    open_template,
)

# The wires and the operators of the largest circuit in each format.
_LIMITS = {"text": (200, 5000), "image": (60, 600), "qasm": (1000, 20_000)}


def draw(
    oracle: Oracle,
    strategy: str = "auto",
    *,
    format: str = "text",
    level: str = "steps",
    circuit: int = 1,
    width: int = 100,
    dialect: str = "braket",
) -> Any:
    """One circuit of a strategy: a string, or for an image a matplotlib figure.

    Args:
        oracle: The codemaker.
        strategy: As for `solve`.
        format: ``"text"``, ``"image"`` or ``"qasm"``. OpenQASM 3 is always at the level of gates.
        level: ``"steps"`` shows the algorithm's steps, ``"queries"`` opens all but the oracle,
            and ``"gates"`` opens that too, which reveals the secret.
        circuit: Which of the strategy's circuits, counted from 1. Where it depends on the answers
            to earlier ones, those are simulated.
        width: The most characters in a line of text.
        dialect: For OpenQASM: ``"braket"`` has Amazon's gate names, and ``"standard"`` those of
            stdgates.inc, which Qiskit and most other tools read.

    >>> print(draw(BlackPegOracle("1", colors=2), "binary", format="qasm"))  # doctest: +ELLIPSIS
    OPENQASM 3.0;
    bit[1] b;
    qubit[3] q;
    h q[0];
    ...
    b[0] = measure q[0];
    """
    form, level = one_of("format", format, _LIMITS), one_of("level", level, _LEVELS)
    dialect = one_of("dialect", dialect, DIALECTS)
    play = choose_strategy(strategy, take_oracle(oracle)).play(oracle)
    most_wires, most_operators = _LIMITS[form]
    with unrecorded():
        chosen = _nth_circuit(play, whole_number("circuit", circuit, 1))
        wires = wires_of(chosen.operations)
        opened = _LEVELS["gates" if form == "qasm" else level](chosen.operations)
        steps = list(islice(opened, most_operators + 1)) if len(wires) <= most_wires else None
        if steps is None or len(steps) > most_operators:
            raise TooLargeError(
                f"the {form} format takes at most {most_wires:,} wires and {most_operators:,} "
                f"operators, and this circuit of {len(wires):,} wires is larger. "
                f"Try {' or '.join(_remedies(form, level, len(wires)))}"
            )
        if form == "qasm":
            return to_qasm(chosen, dialect)
        tape = qp.tape.QuantumScript(steps, [qp.probs(chosen.measured)])
    order = sorted(wires) if all(isinstance(wire, int) for wire in wires) else wires
    if form == "text":
        length = max(40, whole_number("width", width, 1))
        return qp.drawer.tape_text(tape, order, decimals=2, max_length=length, show_matrices=False)
    import_extra("matplotlib", "plot", "Drawing an image")
    return qp.drawer.tape_mpl(tape, order, decimals=2, style="black_white")[0]


def _remedies(form: str, level: str, wires: int) -> list[str]:
    remedies = ["a smaller game"]
    if wires <= _LIMITS[form][0] and form != "qasm" and level != "steps":
        remedies.append("the level 'steps'")
    if form == "image" and wires <= _LIMITS["text"][0]:
        remedies.append("the text format")
    return remedies


def _one_level(operations: Any) -> Steps:
    for op in operations:
        yield from [op] if is_query(op) or len(operations) > 1 else open_template(op) or ()


_LEVELS = {"steps": _one_level, "queries": expand_to_queries, "gates": expand_to_gates}


def _nth_circuit(play: Play, number: int) -> Circuit:
    runner, seen = SimulatorRunner("auto", None, None), 0
    try:
        batch = next(play)
        while number > seen + len(batch):
            seen += len(batch)
            batch = play.send(runner.run(batch))
    except StopIteration:
        raise ValueError(f"circuit is {number}, but this strategy runs only {seen} here") from None
    return batch[number - seen - 1]
