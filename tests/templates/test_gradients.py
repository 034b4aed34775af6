import numpy as np
import pennylane as qp
import pytest
from reference import one_position

import pl_mastermind as mm

# p(1) and p′(1) for one position of six colours.
VALUE, SLOPE = 0.7351243873, 0.70990601
METHODS = [
    ("lightning.qubit", "adjoint"),
    ("default.qubit", "backprop"),
    ("lightning.qubit", "parameter-shift"),
    ("mastermind.qubit", "best"),
]


def success(oracle, secret, device, method, **options):
    bits = [int(bit) for color in secret for bit in f"{color:0{oracle.block_width}b}"]

    @qp.qnode(qp.device(device, wires=oracle.wires, seed=5), diff_method=method, **options)
    def circuit(phi):
        mm.AdaptiveSearch(phi, oracle)
        return qp.expval(qp.prod(*map(qp.Projector, np.c_[bits], oracle.guess_wires)))

    return circuit


@pytest.mark.parametrize(("device", "method"), METHODS)
@pytest.mark.parametrize("form", ["ripple", "fourier"])
def test_gradient_methods_agree(device, method, form):
    circuit = success(mm.BlackPegOracle([5, 2], 6, method=form), [5, 2], device, method)
    phi = qp.numpy.array(1.0)
    assert circuit(phi) == pytest.approx(VALUE**2, abs=1e-9)
    assert qp.grad(circuit)(phi) == pytest.approx(2 * VALUE * SLOPE, abs=1e-7)


def test_gradient_with_shots_is_within_sampling_error():
    oracle = mm.BlackPegOracle([5], 6)
    circuit = success(oracle, [5], "lightning.qubit", "parameter-shift", shots=20_000)
    # Twelve circuits with weights of at most 1 and a variance of at most 1/4 each: σ < 0.01.
    assert qp.grad(circuit)(qp.numpy.array(1.0)) == pytest.approx(SLOPE, abs=0.04)


@pytest.mark.parametrize(("device", "method"), METHODS)
def test_parity_phases_are_trainable(device, method):
    oracle = mm.BlackPegOracle([0], 6)

    @qp.qnode(qp.device(device, wires=oracle.wires), diff_method=method)
    def circuit(phases):
        mm.ParitySearch(oracle, phases=phases)
        return qp.expval(qp.prod(*(qp.Projector([0], wire) for wire in oracle.guess_wires)))

    phases = np.array([1.0, 2.0])
    expected = [
        (one_position(6, [np.pi] * 2, phases + step) - one_position(6, [np.pi] * 2, phases - step))
        / 2e-6
        for step in 1e-6 * np.eye(2)
    ]
    assert qp.grad(circuit)(qp.numpy.array(phases)) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("device", "method"), METHODS)
@pytest.mark.parametrize("interface", ["autograd", "jax.jit", "torch"])
def test_a_plain_training_loop_finds_longs_phase(interface, device, method):
    circuit = success(mm.BlackPegOracle([2], 3), [2], device, method)
    if interface == "autograd":
        phi, optimizer = qp.numpy.array(1.0), qp.GradientDescentOptimizer(1.0)
        for _ in range(25):
            phi = optimizer.step(lambda x: -circuit(x), phi)
    elif interface == "jax.jit":
        jax = pytest.importorskip("jax")
        phi, slope = jax.numpy.array(1.0), jax.jit(jax.grad(circuit))
        for _ in range(25):
            phi = phi + slope(phi)
    else:
        torch = pytest.importorskip("torch")
        phi = torch.tensor(1.0, requires_grad=True)
        optimizer = torch.optim.SGD([phi], lr=1.0)
        for _ in range(25):
            optimizer.zero_grad()
            (-circuit(phi)).backward()
            optimizer.step()
        phi = phi.detach()
    assert float(phi) == pytest.approx(2 * np.pi / 3, abs=1e-5)


@pytest.mark.parametrize(("device", "method"), METHODS)
def test_gradients_reach_the_gates_of_a_custom_oracle(device, method):
    torch = pytest.importorskip("torch")

    @qp.qnode(qp.device(device, wires=2), diff_method=method)
    def circuit(angle):
        oracle = mm.CustomOracle(lambda: qp.RY(angle, 0), 2, guess_wires=[0], counter_wires=[1])
        mm.PhaseOracle(0.0, oracle)
        qp.apply(oracle)
        return qp.expval(qp.Z(0))

    angle = torch.tensor(0.3, dtype=torch.float64, requires_grad=True)
    circuit(angle).backward()
    assert float(angle.grad) == pytest.approx(-np.sin(0.3))
