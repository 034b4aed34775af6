"""What PennyLane asks of an operator, checked once for every template."""

import functools
import pickle

import numpy as np
import pennylane as qp
import pennylane.estimator as qre
import pytest
from reference import final_state, random_state
from template_examples import EXAMPLES, black

import pl_mastermind as mm
from pl_mastermind.templates.base import Template, without_adjoints
from pl_mastermind.templates.queries import expand_to_gates


@pytest.fixture(params=EXAMPLES)
def make(request):
    return EXAMPLES[request.param]


@pytest.fixture(params=[False, True], ids=["plain", "graph"])
def graph(request):
    with qp.decomposition.toggle_graph_ctx(request.param):
        yield


def test_every_public_template_has_an_example():
    public = [getattr(mm, name) for name in mm.__all__]
    templates = {x for x in public if isinstance(x, type) and issubclass(x, Template)}
    assert templates - {mm.Oracle} <= {type(make()) for make in EXAMPLES.values()}


def test_assert_valid(make):
    qp.ops.functions.assert_valid(make())


def test_its_parts_are_valid_too():
    examples = (EXAMPLES[name]() for name in ("FindColors", "BinarySearch", "RestrictedOracle"))
    parts = [step for op in examples for step in op.decomposition() if isinstance(step, Template)]
    assert {"ColorQuery", "EachBlock", "CounterEigenstate", "PermuteWords"} <= {
        p.name for p in parts
    }
    for part in parts:
        qp.ops.functions.assert_valid(part)


@functools.cache
def matrix_of_gates(make):
    op = make()
    return qp.matrix(qp.tape.QuantumScript(list(expand_to_gates([op]))), wire_order=op.wires)


@pytest.mark.usefixtures("graph")
@pytest.mark.parametrize("device", ["default.qubit", "lightning.qubit", "mastermind.qubit"])
def test_plain_inverse_and_controlled_on_named_wires(make, device):
    original, matrix = make(), matrix_of_gates(make)
    op = qp.map_wires(original, {wire: f"wire {wire}" for wire in original.wires})
    wires = ["control", *op.wires]
    start = random_state(2 ** len(wires), 1)
    off, on = start.reshape(2, -1)
    for variant, expected in (
        (op, [matrix @ off, matrix @ on]),
        (qp.adjoint(op), [matrix.conj().T @ off, matrix.conj().T @ on]),
        (qp.ctrl(op, "control"), [off, matrix @ on]),
    ):
        state = final_state([qp.StatePrep(start, wires), variant], wires, device)
        assert np.allclose(state, np.ravel(expected), atol=1e-10, rtol=0)


def test_tuples_are_labels_too(make):
    op = make()
    renamed = qp.map_wires(op, {wire: ("wire", wire) for wire in op.wires})
    expected = [[("wire", wire) for wire in gate.wires] for gate in expand_to_gates([op])]
    assert [list(gate.wires) for gate in expand_to_gates([renamed])] == expected


def test_only_the_template_is_queued_drawn_and_listed(make):
    op = make()

    @qp.qnode(qp.device("default.qubit"))
    def circuit():
        make()
        return qp.probs(op.wires)

    assert qp.workflow.construct_tape(circuit)().operations == [op]
    assert op.name in qp.draw(circuit)()
    assert qp.specs(circuit, level=0)().resources.gate_types == {op.name: 1}
    assert qp.specs(circuit, level="device")().resources.num_gates >= 1


def test_the_resource_estimator_takes_it(make):
    assert qre.estimate(make)().total_gates >= 1


def test_the_resource_estimator_meets_no_empty_part():
    for op in (mm.TwoColorOracle(black(), 0, 1), mm.InnerProductSearch(mm.BlackPegOracle([1], 3))):
        assert qre.estimate(lambda op=op: qp.apply(op))().gate_counts["Toffoli"] >= 1


def test_pickle_keeps_the_gates(make):
    op = make()
    assert pickle.loads(pickle.dumps(op)).decomposition() == op.decomposition()


def test_an_earlier_call_of_the_same_oracle_stays_queued():
    oracle = black()
    with qp.queuing.AnnotatedQueue() as queue:
        qp.apply(oracle)
        mm.PhaseOracle(0.1, oracle)
        qp.apply(oracle)
    assert mm.count_queries(queue.queue) == 4


@pytest.mark.usefixtures("graph")
def test_a_subclass_can_be_defined_again_as_in_a_notebook():
    def defined(gate):
        class Own(mm.UniformColors):
            def block_steps(self, block):
                yield gate(block[0])

        return Own(2, [0])

    for op, gate in [(defined(gate), gate) for gate in (qp.X, qp.H)]:
        [tape], _ = qp.decompose(qp.tape.QuantumScript([op]), gate_set={"PauliX", "Hadamard"})
        assert tape.operations == [gate(0)]


def test_decomposing_leaves_program_capture_off():
    black().decomposition()
    assert not qp.capture.enabled()


def test_count_queries_sees_through_pennylanes_wrappers():
    oracle = black()
    wrapped = [qp.adjoint(oracle), qp.ctrl(oracle, "c"), qp.pow(oracle, 3), oracle @ qp.X("c")]
    assert [mm.count_queries([op]) for op in wrapped] == [1, 1, 3, 1]
    grover = qp.AmplitudeAmplification(qp.H(0), mm.PhaseOracle(np.pi, oracle), iters=3)
    assert mm.count_queries([grover]) == 6
    other = mm.BlackPegOracle([1], 3)
    holders = [
        qp.Select([oracle, other], ["c"]),
        qp.ControlledSequence(oracle, ["c", "d"]),
        qp.PrepSelPrep(qp.dot([0.5, 0.5], [oracle, other]), ["c"]),
    ]
    assert [mm.count_queries([op]) for op in holders] == [2, 3, 2]


def test_hashes_tell_close_parameters_and_large_matrices_apart():
    batches = [mm.AdaptiveSearch(np.array([1 + step, 2]), black()) for step in (0, 1e-10)]
    assert batches[0].hash != batches[1].hash

    def marking(word):
        matrix = np.diag(np.where(np.arange(64) == word, -1, 1))
        registers = {"guess_wires": range(4), "counter_wires": [4, 5]}
        return mm.CustomOracle(lambda: qp.QubitUnitary(matrix, range(6)), 4, **registers)

    assert marking(20).hash == marking(20).hash != marking(30).hash


def test_hashing_does_not_rest_on_pennylanes_hash_property(monkeypatch):
    """From 0.46, `Operator.__hash__` hashes an operator's text itself."""
    by_text = lambda op: hash((op.name, op.wires, str(op.hyperparameters.values())))  # noqa: E731
    monkeypatch.setattr(qp.operation.Operator, "__hash__", by_text)
    monkeypatch.setattr(qp.operation.Operator, "__eq__", lambda a, b: by_text(a) == by_text(b))
    first, again, other = (mm.ParitySearch(mm.BlackPegOracle(s, 4)) for s in ("21", "21", "12"))
    assert hash(first) == hash(again) != hash(other)
    assert first == again != other
    assert len({first, again, other, first.oracle, other.oracle}) == 4


HOLDERS = {
    "Select": lambda inner: qp.Select([inner, inner], ["c"]),
    "inverse Select": lambda inner: qp.adjoint(qp.Select([inner, inner], ["c"])),
    "Select in a product": lambda inner: qp.prod(qp.Select([inner, inner], ["c"]), qp.I("c")),
}


@pytest.mark.parametrize("hold", HOLDERS.values(), ids=HOLDERS)
def test_the_cache_tells_secrets_apart_inside_pennylanes_operators(hold):
    def tape(secret):
        inner = mm.BlackPegOracle(secret, 4)
        registers = {"guess_wires": range(4), "counter_wires": [4, 5], "work_wires": ["c"]}
        oracle = mm.CustomOracle(lambda: hold(inner), 4, **registers)
        return qp.tape.QuantumScript([mm.ParitySearch(oracle)], [qp.probs(range(4))])

    results = qp.execute([tape("21"), tape("12")], qp.device("mastermind.qubit"), cache=True)
    assert [result.argmax() for result in results] == [0b1001, 0b0110]


def test_editing_the_gates_of_a_decomposition_changes_no_other_circuit():
    def controls(op):
        gates = [without_adjoints(gate)[0] for gate in op.decomposition()]
        return [gate.control_values for gate in gates if isinstance(gate, qp.ops.Controlled)]

    for op in (mm.BlackPegOracle([1, 2], 3), mm.UniformColors(7, range(3))):
        before = [list(values) for values in controls(op)]
        assert before
        for values in controls(op):
            values[0] = not values[0]
        assert controls(op) == before
