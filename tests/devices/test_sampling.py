"""Shots, seeds and snapshots on our two devices, against default.qubit."""

import numpy as np
import pennylane as qp
import pytest

import pl_mastermind as mm

SHOTS = 20_000
MATRIX = np.array([[1.0, 2 - 1j], [2 + 1j, 3]])
OBSERVABLES = {
    "weighted projectors": lambda: 2 * qp.Projector([1], 0) + qp.Projector([1], 1),
    "sum": lambda: qp.Z(0) + qp.Z(1),
    "sum in another order": lambda: 2 * qp.X(2) + qp.Z(0) - 0.5 * qp.Y(1),
    "overlapping sum": lambda: qp.Z(0) + qp.X(0) @ qp.Y(1),
    "sum with a constant": lambda: qp.Z(1) + 3 * qp.I(0),
    "Hamiltonian": lambda: qp.Hamiltonian([0.5, 2], [qp.Z(2), qp.X(2) @ qp.X(0)]),
    "product": lambda: qp.Hermitian(MATRIX, 2) @ qp.Hadamard(0),
    "product of a sum": lambda: (qp.Z(2) + qp.X(0)) @ qp.Y(1),
    "scaled Hermitian": lambda: -2 * qp.Hermitian(np.kron(MATRIX, np.diag([1, 0])), [2, 0]),
    "state projector": lambda: qp.Projector(np.array([0.6, 0, 0, 0.8]), [2, 1]),
    "power": lambda: (qp.Z(0) + 3 * qp.Z(1)) ** 2,
    "identity": lambda: qp.I(1),
}


@pytest.fixture(params=["mastermind.qubit", "mastermind.braket"])
def make_device(request):
    options = {"target": "sv1"} if "braket" in request.param else {}
    return lambda **more: qp.device(request.param, **options, **more)


def prepare():
    return [qp.RY(0.7, 2), qp.CNOT([2, 0]), qp.RX(1.1, 1), qp.CRY(0.9, [1, 0])]


@pytest.mark.parametrize("name", OBSERVABLES)
def test_every_observable_is_sampled_as_its_spectrum_says(make_device, name):
    observable = OBSERVABLES[name]()
    state = qp.matrix(qp.tape.QuantumScript(prepare()), wire_order=range(3))[:, 0]
    spectrum, vectors = np.linalg.eigh(qp.matrix(observable, wire_order=range(3)))
    chances = abs(vectors.conj().T @ state) ** 2
    mean = chances @ spectrum
    spread = chances @ (spectrum - mean) ** 2

    asked = [measure(observable) for measure in (qp.sample, qp.counts, qp.expval, qp.var)]
    tape = qp.tape.QuantumScript(prepare(), asked, shots=SHOTS)
    [(samples, counts, expval, var)] = qp.execute([tape], make_device(seed=1))
    assert samples.shape == (SHOTS,)
    for value in spectrum:
        share = np.isclose(samples, value).mean()
        assert share == pytest.approx(chances @ np.isclose(spectrum, value), abs=0.02)
    assert sum(value * count for value, count in counts.items()) == pytest.approx(samples.sum())
    assert (expval, var) == pytest.approx((mean, spread), abs=0.04 * (1 + spread))


def test_a_sparse_hamiltonian_with_shots(make_device):
    observable = OBSERVABLES["overlapping sum"]()
    sparse = qp.SparseHamiltonian(observable.sparse_matrix(), [0, 1])
    tapes = [qp.tape.QuantumScript(prepare(), [qp.expval(sparse)], shots=n) for n in (SHOTS, None)]
    [exact] = qp.execute(tapes[1:], qp.device("default.qubit"))
    assert qp.execute(tapes[:1], make_device(seed=1))[0] == pytest.approx(exact, abs=0.05)


@pytest.mark.parametrize(
    ("observable", "counts"),
    [
        (qp.prod(*map(qp.Z, range(12))), {-1: 9, 1: 0}),
        (qp.Projector([0] * 12, range(12)), {0: 9, 1: 0}),
    ],
)
def test_counts_of_wide_observables_are_by_eigenvalue(make_device, observable, counts):
    tape = qp.tape.QuantumScript([qp.X(3)], [qp.counts(observable, all_outcomes=True)], shots=9)
    assert qp.execute([tape], make_device())[0] == counts


def jax_key(kind):
    return lambda number: getattr(pytest.importorskip("jax").random, kind)(number)


def through_numpy(number):
    np.random.seed(number)  # noqa: NPY002
    return "global"


def shots_of(device):
    return qp.execute([qp.tape.QuantumScript([qp.H(0)], [qp.sample()], shots=64)], device)[
        0
    ].tolist()


@pytest.mark.parametrize(
    "seed",
    [
        int,
        np.random.default_rng,
        np.random.SeedSequence,
        through_numpy,
        *map(jax_key, ["PRNGKey", "key"]),
    ],
)
def test_seeds_in_every_form(make_device, seed):
    first, again, other = (shots_of(make_device(seed=seed(number))) for number in (1, 1, 2))
    assert first == again != other


def test_by_default_numpys_global_seed_holds(make_device):
    first, again, other = (through_numpy(n) and shots_of(make_device()) for n in (1, 1, 2))
    assert first == again != other
    with pytest.raises(TypeError, match="seed must be a whole number"):
        make_device(seed="seven")


@pytest.mark.filterwarnings("ignore:Cached execution")
def test_the_cache_tells_secrets_apart_on_a_target():
    def tape(secret):
        oracle = mm.BlackPegOracle(secret, 2)
        gates = [qp.Select([oracle, oracle], ["c"])]
        return qp.tape.QuantumScript(gates, [qp.counts(wires=oracle.counter_wires)], shots=5)

    device = qp.device("mastermind.braket", target="sv1")
    assert qp.execute([tape("0"), tape("1")], device, cache=True) == ({"01": 5}, {"00": 5})


@pytest.mark.parametrize("labels", [(2, 0, 1), ("c", "a", "b"), (5, 1, 3)])
def test_snapshots_have_default_qubits_wires_and_order(labels):
    a, b, c = labels

    def circuit(x):
        qp.RY(x, a)
        qp.Snapshot()
        mm.ColorDiffusion(x, 3, [b, a])
        qp.Snapshot("twice", qp.probs())
        qp.H(c)
        qp.Snapshot("twice", qp.probs())
        qp.Snapshot("mean", qp.expval(qp.Z(b)))
        return qp.probs(c)

    dense, ours = (
        qp.snapshots(qp.QNode(circuit, qp.device(name)))(0.7)
        for name in ("default.qubit", "mastermind.qubit")
    )
    assert list(ours) == list(dense)
    for tag, value in dense.items():
        assert np.array(ours[tag]) == pytest.approx(np.array(value))
