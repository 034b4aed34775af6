"""What is random about `sieve`. The shared tests play its small games gate by gate."""

import numpy as np
import pytest
from reference import long_iterations, seeded_secret
from replaying import assert_sees_only_outcomes

import pl_mastermind as mm
from pl_mastermind.strategies import TABLE, choose_strategy, sieve

SIEVE = TABLE["sieve"]


def assert_solves(secret, colors, seed, **options):
    oracle = mm.BlackWhitePegOracle(secret, colors, **options)
    solution = mm.solve(oracle, "sieve", "mastermind.qubit", seed=seed)
    assert solution.secret == tuple(secret)
    assert solution.probability >= 1 - 1e-10
    assert solution.queries <= SIEVE.most_queries(oracle)
    assert solution.circuits <= SIEVE.most_circuits(oracle)
    return solution


def test_it_beats_parity_on_average():
    queries = [assert_solves(seeded_secret(100, 10**4, s), 10**4, s).queries for s in range(4)]
    assert np.mean(queries) < 0.65 * long_iterations(10**4)


@pytest.mark.parametrize(
    "secret",
    [[0] * 30, [999] * 30, range(500, 530), [7, 8, 0] * 10],
    ids=["the filler", "one colour", "consecutive", "many repeats"],
)
def test_secrets_that_are_far_from_random(secret):
    assert_solves(list(secret), 1000, 0, method="compact", modulus=34)


def test_a_seed_fixes_the_questions_and_others_differ():
    secret = seeded_secret(8, 4000)
    first, again = (assert_solves(secret, 4000, 3) for _ in range(2))
    assert first == again
    starts = {
        next(SIEVE.seeded(s).play(mm.BlackWhitePegOracle(secret, 4000)))[0].operations[0]
        for s in (1, 1, 2)
    }
    assert len(starts) == 2


def test_exact_probabilities_are_drawn_from_and_not_read_off(monkeypatch):
    """One iteration on 64 colours finds the one in use in 13% of runs. It is always likeliest."""
    monkeypatch.setattr(sieve, "_iterations", lambda *_: 1)
    circuits = [assert_solves([9], 64, seed).circuits for seed in range(6)]
    assert np.mean(circuits) > 6


def test_when_the_rounds_run_out_parity_finishes(monkeypatch):
    monkeypatch.setattr(sieve, "_most_rounds", lambda _: 1)
    assert assert_solves(seeded_secret(30, 1000), 1000, 0).queries > long_iterations(1000)


def test_the_secret_is_seen_only_through_the_oracle():
    games = (mm.BlackWhitePegOracle(secret, 13) for secret in ((11, 4, 11), (2, 0, 7)))
    assert_sees_only_outcomes(SIEVE, *games)


def test_shots_give_a_confidence():
    oracle = mm.BlackWhitePegOracle((70, 3, 70, 41), 100)
    few, many = (mm.solve(oracle, "sieve", shots=shots, seed=0) for shots in (1, 100))
    assert few.secret == many.secret == (70, 3, 70, 41)
    assert few.confidence < 0.99 < many.confidence


def test_auto_stays_with_worst_cases():
    for positions, colors in ((100, 10**4), (4, 6), (1000, 10**6)):
        oracle = mm.BlackWhitePegOracle([0] * positions, colors)
        assert choose_strategy("auto", oracle).name in ("parity", "black-white")


def test_a_guess_that_does_not_win_sends_it_on(monkeypatch):
    """Colour 0 is known at once, and so weak a search mostly misses the other."""
    monkeypatch.setattr(sieve, "_iterations", lambda *_: 1)
    assert min(assert_solves([0, 700], 1000, seed).circuits for seed in range(2)) > 6
