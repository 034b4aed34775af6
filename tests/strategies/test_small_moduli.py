"""Strategies against a counter that cannot hold the whole count, and against the cheap oracles."""

import pytest

import pl_mastermind as mm

BY_SIGN = ["parity", "triples", "pairs", "parallel"]
BY_COUNT = ["adaptive", "inner-product", "black-white", "knuth", "classical"]


def assert_solves(oracle, strategy, secret):
    solution = mm.solve(oracle, strategy, "lightning.qubit")
    assert (solution.secret, solution.probability) == (secret, pytest.approx(1))
    return solution


@pytest.mark.parametrize("method", ["ripple", "compact"])
@pytest.mark.parametrize("strategy", BY_SIGN)
def test_the_parity_is_enough(strategy, method):
    assert_solves(mm.BlackPegOracle("40", 5, modulus=2, method=method), strategy, (4, 0))


@pytest.mark.parametrize("strategy", BY_COUNT)
@pytest.mark.parametrize("modulus", [2, 4])
def test_the_others_say_why_not(strategy, modulus):
    with pytest.raises(ValueError, match=f"whole count .* at least 5, not {modulus}.*do: parity"):
        mm.solve(mm.BlackWhitePegOracle("3052", modulus=modulus), strategy)


@pytest.mark.parametrize(
    ("colors", "modulus", "strategy", "queries"),
    [(2, 4, "binary", 1), (3, 3, "parity", 1), (3, 2, "parity", 3), (3, 2, "auto", 2)],
)
def test_two_and_three_colours(colors, modulus, strategy, queries):
    secret = (1, 0, colors - 1, 1, 0)
    oracle = mm.BlackPegOracle(secret, colors, modulus=modulus, method="compact")
    assert assert_solves(oracle, strategy, secret).queries == queries


@pytest.mark.parametrize(
    ("colors", "modulus", "advice"),
    [(2, 2, "a multiple of 4, or at least 6"), (6, 3, "even, or at least 6"), (3, 5, "even, or")],
)
def test_a_modulus_that_nothing_can_use(colors, modulus, advice):
    with pytest.raises(ValueError, match=advice):
        mm.solve(mm.BlackPegOracle("10110", colors, modulus=modulus))


@pytest.mark.parametrize(
    ("method", "secret", "colors"), [("compact", (0, 4), 5), ("toffoli", (2,), 5)]
)
@pytest.mark.parametrize("strategy", BY_SIGN + BY_COUNT)
def test_no_strategy_needs_the_unused_words(strategy, method, secret, colors):
    white = strategy in ("black-white", "knuth")
    kind = mm.BlackWhitePegOracle if white else mm.BlackPegOracle
    assert_solves(kind(secret, colors, method=method), strategy, secret)
