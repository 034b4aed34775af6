import dataclasses
import math

import numpy as np
import pytest

import pl_mastermind as mm
from pl_mastermind.strategies import TABLE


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
