import pennylane as qp
import pytest

import pl_mastermind as mm


def parity_oracle(secret, colors):
    width = (colors - 1).bit_length()
    blocks = [[f"{i}.{bit}" for bit in range(width)] for i in range(len(secret))]

    def circuit():
        for block, color in zip(blocks, secret, strict=True):
            qp.ctrl(qp.X("parity"), block, [int(bit) for bit in f"{color:0{width}b}"])

    return mm.CustomOracle(circuit, colors, guess_wires=blocks, counter_wires="parity")


@pytest.mark.parametrize("device", ["lightning.qubit", "mastermind.qubit"])
@pytest.mark.parametrize(
    ("strategy", "queries"), [("auto", 2), ("pairs", 4), ("triples", 3), ("parallel", 2)]
)
def test_the_parity_of_the_matches_is_enough(strategy, queries, device):
    solution = mm.solve(parity_oracle([4, 1], 5), strategy, device)
    assert (solution.secret, solution.queries) == ((4, 1), queries)
    assert solution.probability > 1 - 1e-10


def test_three_colors_fall_back_on_pairs():
    assert mm.solve(parity_oracle([2, 1], 3)).strategy == "triples"


def test_strategies_that_need_the_count_refuse_a_parity():
    with pytest.raises(ValueError, match="whole count"):
        mm.solve(parity_oracle([4, 1], 5), "adaptive")
    with pytest.raises(ValueError, match="no exact quantum strategy"):
        mm.solve(parity_oracle([1, 0], 2))


def test_calls_of_oracles_inside_are_what_counts():
    halves = [
        mm.BlackPegOracle([color], 4, guess_wires=wires, counter_wires=[4, 5])
        for color, wires in ((3, [0, 1]), (1, [2, 3]))
    ]
    oracle = mm.CustomOracle(
        lambda: [qp.apply(half) for half in halves], 4, guess_wires=range(4), counter_wires=[4, 5]
    )
    solution = mm.solve(oracle)
    assert (solution.secret, solution.queries) == ((3, 1), 2)


def two_color_oracles(secret):
    def for_pair(low, high):
        def circuit():
            for wire, color in enumerate(secret):
                if color in (low, high):
                    qp.ctrl(qp.X("parity"), wire, [color == high])

        return mm.CustomOracle(circuit, 2, guess_wires=range(len(secret)), counter_wires="parity")

    return for_pair


@pytest.mark.parametrize(("strategy", "queries"), [("auto", 4), ("pairs", 6)])
def test_pair_strategies_need_only_two_color_oracles(strategy, queries):
    secret = (6, 0, 3, 3, 1, 2, 4, 5)
    solution = mm.solve(mm.PairOracles(two_color_oracles(secret), 7), strategy)
    assert (solution.secret, solution.queries) == (secret, queries)


def test_other_strategies_refuse_pair_oracles():
    with pytest.raises(ValueError, match=r"These do: triples, pairs, neighbors$"):
        mm.solve(mm.PairOracles(two_color_oracles([1]), 7), "parity")


@pytest.mark.parametrize(
    ("circuit", "error", "message"),
    [
        (lambda: qp.CNOT([0, "stray"]), ValueError, "list them in work_wires"),
        (lambda: qp.measure(0), ValueError, "cannot measure"),
        (lambda: qp.RY([0.1, 0.2], 0), ValueError, "cannot be broadcast"),
        ([qp.X(0)], TypeError, "must be a function"),
    ],
)
def test_bad_circuits(circuit, error, message):
    with pytest.raises(error, match=message):
        mm.CustomOracle(circuit, 2, guess_wires=[0], counter_wires=[1])
