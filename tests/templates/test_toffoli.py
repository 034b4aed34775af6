"""The method of temporary ANDs, on every input, and as PennyLane's estimator counts it."""

import itertools
import math

import numpy as np
import pennylane as qp
import pennylane.estimator as qre
import pytest
from oracle_checks import assert_counts
from reference import all_secrets, seeded_secret

import pl_mastermind as mm
from pl_mastermind.templates.queries import expand_to_gates

KINDS = [mm.BlackPegOracle, mm.BlackWhitePegOracle]


def run_on_bits(op, bits):
    """Run classical gates on columns of bits, and hold each AND to its promise."""
    for gate in expand_to_gates([op]):
        *controls, target = gate.wires
        undoes = isinstance(gate, qp.ops.Adjoint)
        base = gate.base if undoes else gate
        assert base.name in ("PauliX", "CNOT", "TemporaryAND")
        values = base.hyperparameters["control_values"] if len(controls) == 2 else [1]
        holds = np.all([bits[wire] == v for wire, v in zip(controls, values, strict=False)], axis=0)
        if len(controls) == 2:
            assert (bits[target] == (holds if undoes else 0)).all()
        bits[target] = bits[target] ^ holds
    return bits


def check(oracle, secret, guesses):
    """These guesses, with every value of the counters, forwards and backwards."""
    modulus = oracle.modulus
    counters = itertools.product(range(modulus), range(modulus if oracle.white_wires else 1))
    scored = [(*guess, *mm.score(secret, guess)) for guess in guesses]
    rows = np.array([(*row, *start) for start in counters for row in scored])
    words, pegs, start = rows[:, :-4], rows[:, -4:-2], rows[:, -2:]
    registers = [*oracle.guess_blocks, oracle.counter_wires, oracle.white_wires, oracle.work_wires]

    def bits(values):
        columns = [*words.T, *values.T, np.zeros(len(rows), dtype=int)]
        return {
            wire: column >> min(power, 62) & 1
            for wires, column in zip(registers, columns, strict=True)
            for power, wire in enumerate(wires[::-1])
        }

    end = (start + pegs) % modulus
    for op, before, after in ((oracle, start, end), (qp.adjoint(oracle), end, start)):
        found, expected = run_on_bits(op, bits(before)), bits(after)
        assert all((found[wire] == expected[wire]).all() for wire in oracle.wires)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("positions", "colors", "modulus"),
    [(1, 1, 2), (1, 6, 3), (2, 3, 2), (2, 4, 5), (2, 5, 16), (3, 2, 3), (3, 3, 4), (4, 2, 6)],
)
def test_every_secret_and_every_word(kind, positions, colors, modulus):
    for secret in all_secrets(positions, colors):
        oracle = kind(secret, colors, method="toffoli", modulus=modulus)
        check(oracle, secret, all_secrets(positions, 2**oracle.block_width))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("modulus", [2, 3, 4, 5, 6, 7, 13, None])
def test_every_count_of_a_long_game(kind, modulus):
    secret = (0,) * 6 + (1,) * 5 + (2,) * 2
    closer = [secret[:right] + (3,) * (13 - right) for right in range(14)]
    filled = [(c,) * size + (3,) * (13 - size) for c in range(3) for size in range(14)]
    check(kind(secret, 4, method="toffoli", modulus=modulus), secret, closer + filled)


@pytest.mark.parametrize(
    ("kind", "secret", "colors", "modulus"),
    [(KINDS[0], "402", 5, None), (KINDS[0], "21", 3, 3), (KINDS[1], "20", 3, 4)],
)
def test_no_phase_is_left(kind, secret, colors, modulus):
    oracle = kind(secret, colors, method="toffoli", modulus=modulus)
    assert_counts(oracle, lambda guess: mm.score(secret, guess))


def estimate(op):
    return qre.estimate(lambda: qp.apply(op))().gate_counts


@pytest.mark.parametrize(
    ("positions", "colors", "modulus", "toffolis"),
    [(4, 6, None, 13), (64, 8, None, 197), (64, 8, 2, 128)],
)
def test_the_estimator_finds_few_toffolis_and_no_t(positions, colors, modulus, toffolis):
    secret = seeded_secret(positions, colors)
    counts = estimate(mm.BlackPegOracle(secret, colors, method="toffoli", modulus=modulus))
    assert (counts["Toffoli"], counts.get("T", 0)) == (toffolis, 0)


@pytest.mark.parametrize(
    "op",
    [
        mm.ColorFourier(8, range(3)),
        mm.BlackPegOracle("3052", method="fourier"),
        mm.BlackWhitePegOracle("3002", method="compact"),
        mm.FindTwoColorPositions(mm.TwoColorOracle(mm.BlackPegOracle("21", 3), 0, 2)),
    ],
    ids=lambda op: op.name,
)
def test_no_z_s_or_t_is_written_as_a_rotation(op):
    for gate in expand_to_gates([op]):
        unit = {"RZ": 4, "PhaseShift": 4, "ControlledPhaseShift": 2}.get(gate.name)
        if unit:
            steps = gate.data[0] * unit / math.pi
            assert steps != pytest.approx(round(steps))


@pytest.mark.parametrize(("secret", "colors"), [("3012", 4), ("10", 2)])
def test_a_search_whose_phases_are_clifford_needs_no_t(secret, colors):
    search = mm.ParitySearch(mm.BlackPegOracle(secret, colors, method="toffoli"))
    assert "T" not in estimate(search)


@pytest.mark.parametrize("eighths", [1, 2, 3, 4, 6, -1, 8, 16])
def test_named_phases_are_the_same_unitary_and_valid(eighths):
    phi, oracle = eighths * math.pi / 4, mm.BlackPegOracle([1], 2)
    for make in (
        lambda phi: mm.PhaseOracle(phi, oracle),
        lambda phi: mm.ColorDiffusion(phi, 2, [0]),
        lambda phi: mm.ColorDiffusion(phi, 8, range(3), method="compact"),
    ):
        fixed, trained = make(phi), make(qp.numpy.array(phi))
        assert np.allclose(*(qp.matrix(op, wire_order=op.wires) for op in (fixed, trained)))
        assert len(fixed.decomposition()) == len(trained.decomposition())
        qp.ops.functions.assert_valid(fixed, skip_differentiation=True)


@pytest.mark.parametrize("kind", KINDS)
def test_with_method_converts_among_all_four(kind):
    methods = ["ripple", "fourier", "compact", "toffoli"]
    for source, goal in itertools.product(methods, repeat=2):
        converted = kind("3052", method=source, modulus=3).with_method(goal)
        assert converted == kind("3052", method=goal, modulus=3)
        assert converted.registers == kind("1111", method=goal, modulus=3).registers
        assert converted.hyperparameters["method"] == goal
