import pennylane as qp
import pytest
from reference import elementary_gates, seeded_secret, two_qubit_gates

import pl_mastermind as mm
from pl_mastermind.studies.comparing import costing


def by_name(rows):
    return {row.strategy: row for row in rows}


def test_the_board_game():
    rows = by_name(mm.compare("3052", device="mastermind.qubit"))
    assert set(rows) == set(mm.STRATEGIES) - {"binary"}
    assert all(row.ran and row.solved for row in rows.values())
    floors = {name: (row.queries, row.floor) for name, row in rows.items()}
    assert floors["parity"] == floors["parallel"] == (2, 2)
    assert (floors["adaptive"], floors["pairs"]) == ((4, 2), (5, 2))
    assert floors["hunziker-meyer"] == (1, None)
    assert (rows["pairs"].circuits, rows["pairs"].wires) == (5, 17)


@pytest.mark.parametrize("method", ["ripple", "fourier"])
def test_gate_counts_are_pennylanes(method):
    oracle = mm.BlackPegOracle("41", 5, method=method)
    for search in (mm.ParitySearch(oracle), mm.InnerProductSearch(oracle)):
        assert costing.Coster().cost([search]).two_qubit_gates == two_qubit_gates([search])


def test_depth_is_exact_or_marked_as_a_bound(monkeypatch):
    search = mm.BinarySearch(mm.BlackPegOracle("101", 2, method="fourier"))
    depth = qp.tape.QuantumScript(elementary_gates([search])).graph.get_depth()
    assert costing.Coster().cost([search])[2:] == (depth, False)
    monkeypatch.setattr(costing, "_MAX_SCHEDULED_GATES", 0)
    bound = costing.Coster().cost([search])
    assert bound.depth >= depth
    assert bound.depth_is_bound


def test_what_is_too_large_is_costed_without_running():
    secret = seeded_secret(12, 4)
    ran = by_name(mm.compare(secret, 4, device="mastermind.qubit"))
    for name, row in by_name(mm.compare(secret, 4, device="lightning.qubit")).items():
        assert (row.ran, row.probability, row.solved) == (False, None, None)
        assert "not run" in row.note
        if row.estimated:
            assert name in ("classical", "black-white")
            assert row.queries >= ran[name].queries
        else:
            assert (row.queries, row.depth) == (ran[name].queries, ran[name].depth)
            assert row.two_qubit_gates == ran[name].two_qubit_gates
