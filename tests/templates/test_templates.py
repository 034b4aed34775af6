"""Each template against the matrix or the lemma that defines it."""

import itertools

import numpy as np
import pennylane as qp
import pytest
from reference import all_secrets, elementary_gates, final_state, word_index

import pl_mastermind as mm
from pl_mastermind.templates.queries import expand_to_queries, is_query

COLORS = [1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 13, 16, 21]


def block(colors):
    return range(max(1, (colors - 1).bit_length()))


def matrix_of(op):
    return qp.matrix(qp.tape.QuantumScript([qp.I(op.wires), *op.decomposition()]), op.wires)


def uniform(colors):
    return (np.arange(2 ** len(block(colors))) < colors) / np.sqrt(colors)


@pytest.mark.parametrize("colors", COLORS)
def test_color_fourier_is_the_papers_qft(colors):
    expected = np.eye(2 ** len(block(colors)), dtype=complex)
    powers = np.outer(range(colors), range(colors))
    expected[:colors, :colors] = np.exp(2j * np.pi * powers / colors) / np.sqrt(colors)
    assert np.allclose(matrix_of(mm.ColorFourier(colors, block(colors))), expected)


@pytest.mark.parametrize("colors", [*range(1, 70), 1000])
def test_uniform_colors(colors):
    state = final_state([mm.UniformColors(colors, block(colors))], block(colors))
    assert np.allclose(state, uniform(colors), atol=1e-14)


@pytest.mark.parametrize("colors", COLORS)
def test_color_diffusion(colors):
    u = uniform(colors)
    expected = np.eye(len(u)) + (np.exp(0.9j) - 1) * np.outer(u, u)
    assert np.allclose(matrix_of(mm.ColorDiffusion(0.9, colors, block(colors))), expected)


@pytest.mark.parametrize("colors", [1000, 2**20 - 1])
def test_diffusion_has_logarithmically_many_gates(colors):
    gates = mm.ColorDiffusion(0.9, colors, block(colors)).decomposition()
    assert len(gates) <= 7 * len(block(colors))
    assert all(np.ndim(angle) == 0 for gate in gates for angle in gate.data)


def test_color_fourier_refuses_a_huge_matrix():
    with pytest.raises(mm.TooLargeError, match="dense matrix"):
        mm.ColorFourier(100_000, range(17)).decomposition()


@pytest.mark.parametrize("kind", [mm.BlackPegOracle, mm.BlackWhitePegOracle])
@pytest.mark.parametrize("modulus", [None, 3])
def test_phase_oracle_gives_each_black_peg_the_phase(kind, modulus):
    oracle = kind([2, 1], 3, modulus=modulus)
    spread = [qp.H(wire) for wire in oracle.guess_wires]
    state = final_state([*spread, mm.PhaseOracle(0.4, oracle)], oracle.wires)
    black = [mm.score([2, 1], guess).black for guess in all_secrets(2, 4)]
    assert np.allclose(state.reshape(16, -1)[:, 0], np.exp(0.4j * np.array(black)) / 4)


def assert_ends_in(op, wires, bits):
    """The circuit leaves `bits` on `wires`, and all else in |0⟩."""
    ones = {wire for wire, bit in zip(wires, bits, strict=True) if bit}
    index = word_index([int(wire in ones) for wire in op.wires], 1)
    assert abs(final_state([op], op.wires)[index]) ** 2 > 1 - 1e-10


def test_find_two_color_positions():
    for low, high in itertools.permutations(range(5), 2):
        oracle = mm.TwoColorOracle(mm.BlackPegOracle([4, 0, 3], 5, modulus=6), low, high)
        expected = [color in (low, high) for color in (4, 0, 3)]
        assert_ends_in(mm.FindTwoColorPositions(oracle), oracle.guess_wires, expected)


@pytest.mark.parametrize(("filler", "asked"), [(0, [1, 2, 3]), (2, [3, 0]), (3, [1])])
def test_find_colors_for_every_secret(filler, asked):
    for secret in all_secrets(3, 4):
        oracle = mm.BlackWhitePegOracle(secret, 4)
        op = mm.FindColors(oracle, asked, filler=filler, filler_count=secret.count(filler))
        assert_ends_in(op, op.result_wires, [color in secret for color in asked])


@pytest.mark.parametrize(
    "search",
    [mm.ParitySearch, mm.ParallelSearch, mm.InnerProductSearch],
)
def test_searches_leave_all_but_the_secret_clean(search):
    oracle = mm.BlackPegOracle([4, 1], 5, modulus=6)
    assert_ends_in(search(oracle), oracle.guess_wires, [1, 0, 0, 0, 0, 1])


@pytest.mark.parametrize("colors", [5, 7, 12])
def test_parallel_queries_stand_side_by_side(colors):
    oracle = mm.BlackPegOracle([1, 4], colors, method="fourier")
    steps = list(expand_to_queries([mm.ParallelSearch(oracle)]))
    places = [index for index, step in enumerate(steps) if is_query(step)]
    assert len(places) == np.ceil((colors - np.sqrt(colors)) / 2)
    assert places == list(range(places[0], places[-1] + 1))
    wires = [wire for index in places for wire in steps[index].wires]
    assert len(set(wires)) == len(wires)


def test_parallel_search_states_its_limit():
    with pytest.raises(mm.TooLargeError, match="at most 16 colours"):
        mm.ParallelSearch(mm.BlackPegOracle([1], 17))


def test_every_gate_decomposes_to_cnots():
    search = mm.ParallelSearch(mm.BlackPegOracle([4], 5))
    state = final_state(elementary_gates([search]), search.wires)
    assert abs(state[4 << len(search.wires) - 3]) == pytest.approx(1)


BLACK, BOTH = mm.BlackPegOracle("21", 3), mm.BlackWhitePegOracle("21", 3)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: mm.AdaptiveSearch(1.0, [2, 1]), TypeError, "oracle must be an Oracle"),
        (lambda: mm.AdaptiveSearch("pi", BLACK), TypeError, "phi must be an angle"),
        (lambda: mm.AdaptiveSearch(np.nan, BLACK), ValueError, "finite, real"),
        (lambda: mm.AdaptiveSearch(1j, BLACK), ValueError, "finite, real"),
        (lambda: mm.AdaptiveSearch(1.0, BLACK, iterations=-1), ValueError, "at least 0"),
        (lambda: mm.AdaptiveSearch(1.0, BLACK, iterations=1.5), TypeError, "whole number"),
        (lambda: mm.ParitySearch(BLACK, phases=1.0), TypeError, "list of angles"),
        (lambda: mm.ColorDiffusion(1.0, 6, range(4)), ValueError, "whole blocks of 3"),
        (lambda: mm.TwoColorOracle(BLACK, 1, 1), ValueError, "different colours"),
        (lambda: mm.TwoColorOracle(BLACK, 1, 3), ValueError, "from 0 to 2"),
        (lambda: mm.FindTwoColorPositions(BLACK), ValueError, "pass TwoColorOracle"),
        (lambda: mm.PaddedOracle(BLACK, 1), ValueError, "at least the oracle's 2"),
        (lambda: mm.FindColors(BLACK, [1], filler=0, filler_count=0), ValueError, "white pegs"),
        (lambda: mm.FindColors(BOTH, [0], filler=0, filler_count=0), ValueError, "different"),
        (lambda: mm.FindColors(BOTH, [], filler=0, filler_count=0), ValueError, "from 1 to 2"),
        (lambda: mm.InnerProductSearch(mm.BlackPegOracle([5], 5000)), ValueError, "at most 4096"),
        (lambda: mm.InnerProductSearch(BLACK, query_wires=range(4)), ValueError, "overlap"),
    ],
)
def test_bad_arguments(make, error, message):
    with pytest.raises(error, match=message):
        make()
