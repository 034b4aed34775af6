"""A user's subclass of an oracle is run as it is written, and never as the one that it extends."""

import pennylane as qp
import pytest

import pl_mastermind as mm


class Flipped(mm.BlackPegOracle):
    """With 3 colours it swaps the colours 1 and 2, and asks its parent about an unused word."""

    def steps(self):
        flips = [qp.X(wire) for wire in self.guess_wires]
        yield from [*flips, *super().steps(), *flips]


class Leaky(mm.BlackPegOracle):
    def steps(self):
        yield from super().steps()
        yield qp.CNOT([self.guess_wires[0], self.work_wires[-1]])


@pytest.mark.parametrize("device", ["default.qubit", "sv1", "iqm-garnet"])
def test_a_target_runs_the_subclass_and_not_a_compact_form_of_it(device):
    assert mm.solve(Flipped([1, 2], 3), "pairs", device, shots=200, seed=1).secret == (2, 1)


def test_a_target_keeps_the_work_wires_of_a_subclass():
    solution = mm.solve(Leaky([1, 0], 2, work_wires=["leak"]), "parity", "sv1", shots=2000, seed=1)
    assert solution.probability == pytest.approx(0.5, abs=0.05)


def test_a_plan_does_not_take_the_subclass_for_the_oracle_that_it_extends():
    options = mm.plan(Flipped([1, 0], 2), "sv1", 1, seed=1)
    assert options[0].success == 1
    assert {(option.modulus, option.method, option.command) for option in options} == {
        (4, None, None)
    }


@pytest.mark.parametrize("device", ["default.qubit", "lightning.qubit", "mastermind.qubit"])
def test_whatever_a_subclass_overrides_can_change_its_gates(device):
    class Turnable(mm.BlackPegOracle):
        backwards = False

        @property
        def blocks(self):
            return super().blocks[:: -1 if self.backwards else 1]

    @qp.qnode(qp.device(device, wires=7))
    def counter(backwards):
        qp.BasisState([1, 0, 0, 1], range(4))
        oracle = Turnable([1, 2], 3)
        oracle.backwards = backwards
        return qp.probs(oracle.counter_wires)

    assert [counter(backwards).argmax() for backwards in (False, True)] == [0, 2]


def test_a_subclass_with_only_a_constructor_and_a_label_keeps_the_shortcuts():
    class Third(mm.PhaseOracle):
        """A third of a turn."""

        def __init__(self, oracle):
            super().__init__(2.0944, oracle)

        def label(self, *_, **__):
            return "third"

    @qp.qnode(qp.device("mastermind.qubit"))
    def circuit():
        oracle = mm.BlackPegOracle([1] * 100, 2)
        mm.UniformColors(2, oracle.guess_wires)
        Third(oracle)
        return qp.expval(qp.X(0))

    assert circuit() == pytest.approx(-0.5, abs=1e-4)


def test_one_call_of_a_subclass_of_an_oracle_is_one_query():
    class Twice(mm.BlackPegOracle):
        def steps(self):
            yield from [mm.BlackPegOracle([1, 2], 3)] * 2

    assert mm.count_queries([Twice([1, 2], 3)]) == 1
