"""A record keeps what decides a strategy's questions: its seed, and the rule on repeats."""

import json

import pytest
from submissions import RECORD, command, saved

import pl_mastermind as mm


@pytest.mark.parametrize(
    ("oracle", "strategy", "seed"),
    [
        (mm.BlackWhitePegOracle([0, 0], 6), "sieve", 11),
        (mm.BlackWhitePegOracle([0, 0], 6), "sieve", None),
        (mm.BlackPegOracle([2, 0], 3, repeats=False), "swaps", None),
    ],
    ids=["seeded", "unseeded", "no repeats"],
)
def test_a_run_that_stopped_asks_the_same_and_pays_nothing_twice(aws, oracle, strategy, seed):
    def solve(**options):
        return mm.solve(oracle, strategy, "sv1", 30, seed, submit=True, max_cost=5, **options)

    aws.fates = ["COMPLETED", "QUEUED"]
    with pytest.raises(mm.RunError, match="Timed out"):
        solve(record=RECORD, timeout=0)
    aws.finish_all()
    values = json.loads(command("resume run.json --json").stdout)
    assert values["secret"] == saved()["job"]["oracle"]["secret"]
    assert solve(record=RECORD).circuits == values["circuits"] == len(aws.tasks)
