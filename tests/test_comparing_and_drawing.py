import dataclasses
import math

import numpy as np
import pennylane as qp
import pytest
from reference import elementary_gates, seeded_secret, two_qubit_gates

import pl_mastermind as mm
from pl_mastermind.strategies import TABLE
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


@pytest.mark.parametrize("method", ["ripple", "fourier"])
@pytest.mark.parametrize(
    ("strategy", "secret", "colors", "bits"),
    [
        ("adaptive", "41", 5, "100001"),
        ("parity", "6", 7, "110"),
        ("binary", "101", 2, "101"),
        ("pairs", "12", 3, "10"),
        ("inner-product", "2", 3, "10"),
        ("parallel", "4", 5, "100"),
    ],
)
def test_brakets_simulator_runs_the_qasm(strategy, secret, colors, bits, method):
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    source = mm.draw(mm.BlackPegOracle(secret, colors, method=method), strategy, format="qasm")
    result = LocalSimulator().run(Program(source=source), shots=30).result()
    assert result.measurement_counts == {bits: 30}


def test_levels_of_a_text_drawing():
    oracle = mm.BlackPegOracle("21", 4)
    steps, queries, gates = (
        mm.draw(oracle, "adaptive", level=level, width=1000)
        for level in ("steps", "queries", "gates")
    )
    assert "PhaseOracle" in steps
    assert "BlackPegOracle†" in queries
    assert "Oracle" not in gates
    assert queries == mm.draw(mm.BlackPegOracle("03", 4), "adaptive", level="queries", width=1000)


def test_later_circuits_of_an_adaptive_strategy():
    oracle = mm.BlackWhitePegOracle("21", 3)
    assert "ColorQuery" in mm.draw(oracle, "black-white", circuit=2)
    with pytest.raises(ValueError, match="runs only 3"):
        mm.draw(oracle, "black-white", circuit=4)


def test_a_drawing_that_is_too_large():
    with pytest.raises(mm.TooLargeError, match="at most 200 wires"):
        mm.draw(mm.BlackPegOracle([0] * 1000, 6))


@pytest.fixture
def pyplot():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    yield pyplot
    pyplot.close("all")


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.get_lines()}


@pytest.mark.usefixtures("pyplot")
@pytest.mark.parametrize("cost", ["black-pegs", "probability"])
def test_the_path_lies_on_the_landscape(cost):
    fit = mm.learn_phase(mm.BlackPegOracle("35"), over_rotation=0.1, cost=cost)
    drawn = lines(mm.plot_landscape(fit))
    curve, path = drawn["simulated, without noise"], drawn["optimiser's path"]
    assert np.interp(path[:, 0], *curve.T) == pytest.approx(path[:, 1], abs=1e-3)
    assert drawn["Grover's π"][0, 0] == math.pi
    assert drawn["Long's φ = 1.7172"][0, 0] == fit.analytic_phase
    sizes = lines(mm.plot_convergence(fit))["|gradient|"][:, 1]
    assert sizes[0] == abs(fit.history[0].gradient[0])


@pytest.mark.usefixtures("pyplot")
def test_a_plot_says_that_a_run_was_emulated():
    fit = mm.learn_phase(mm.BlackPegOracle("1", 2), steps=2)
    fit = dataclasses.replace(fit, device="iqm-garnet", emulated=True)
    assert mm.plot_convergence(fit).get_title().endswith("iqm-garnet, emulated")


@pytest.mark.usefixtures("pyplot")
def test_plots_over_the_colors():
    fits = [mm.learn_phase(mm.BlackPegOracle([1], k)) for k in (2, 3)]
    expected = np.array([[2, math.pi / 2], [3, 2 * math.pi / 3]])
    ax = mm.plot_phases(fits)
    assert lines(ax)["Long's φ"] == pytest.approx(expected)
    assert ax.containers[0][0].get_xydata() == pytest.approx(expected)
    drawn = lines(mm.plot_queries(range(4, 20)))
    assert np.array_equal(drawn["parity"], drawn["adaptive floor"])
    assert np.array_equal(drawn["parallel"], drawn["non-adaptive floor"])
    assert len(drawn) == len(TABLE) - len(["knuth", "binary"]) + 2
