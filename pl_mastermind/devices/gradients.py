"""How our devices take part in PennyLane's differentiation, so that it is right or refused."""

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pennylane as qp
from pennylane.devices import ExecutionConfig
from pennylane.exceptions import DeviceError
from pennylane.tape import QuantumScript

from pl_mastermind.devices.linearizing import MAX_TRAINED_WIRES, StateParts, linearize, misread

# The wrappers of autograd and JAX, and where each keeps what it wraps.
_DIFFERENTIATING = {"ArrayBox": "_value", "JVPTracer": "primal", "LinearizeTracer": "primal"}
_WRAPPED = _DIFFERENTIATING | {"BatchTracer": "val"}
_GUARDED: set[Any] = set()


def _tracers(tape: QuantumScript | None) -> Iterator[Any]:
    """Every wrapper that autograd or JAX has put round the tape's parameters, at any depth."""
    for value in tape.get_parameters(trainable_only=False) if tape else ():
        while hasattr(value, "_trace"):
            yield value
            inner = _WRAPPED.get(type(value).__name__)
            value = inner and getattr(value, inner)


def _trace_of(tracer: Any) -> int:
    """Which transformation a wrapper belongs to. Neither library has a public name for that."""
    trace = tracer._trace  # noqa: SLF001
    return trace if isinstance(trace, int) else id(trace)


def as_traced(config: ExecutionConfig, tape: QuantumScript | None) -> ExecutionConfig:
    """The configuration, with what the parameters show of the transformations round the QNode.

    Left to itself, PennyLane gives 0 for a derivative past `max_diff`, and fails under `jax.vmap`
    unless `jax.jit` is there too.
    """
    kinds = {_trace_of(tracer): type(tracer).__name__ for tracer in _tracers(tape)}
    order = sum(kind in _DIFFERENTIATING for kind in kinds.values())
    if "BatchTracer" in kinds.values() and config.interface == qp.math.Interface.JAX:
        config = replace(config, interface=qp.math.Interface.JAX_JIT)
    return replace(config, derivative_order=max(order, config.derivative_order))


def guarded(config: ExecutionConfig, rewrite: bool) -> ExecutionConfig:
    """The configuration, with a gradient transform that refuses what it would get wrong.

    Args:
        rewrite: Whether to measure more, so that less has to be refused.
    """
    method = config.gradient_method
    if not hasattr(method, "tape_transform") or method in _GUARDED:
        return config
    wrapper = _guard(method, rewrite, config.derivative_order)
    _GUARDED.add(wrapper)
    return replace(config, gradient_method=wrapper)


@functools.cache
def _guard(method: Any, rewrite: bool, order: int) -> Any:
    def expand(tape: QuantumScript, **options: Any) -> Any:
        [tape], join = linearize(tape, order) if rewrite else ([tape], lambda r: r[0])
        if method.expand_transform is None:
            return [tape], join
        tapes, merge = method.expand_transform(tape, **options)
        return tapes, lambda results: join([merge(results)])

    def gradient(tape: QuantumScript, **options: Any) -> Any:
        require_fixed_observables(tape)
        parts = [process for process in tape.measurements if isinstance(process, StateParts)]
        if any(process.vector for process in parts):
            raise DeviceError(
                "the state vector has only first derivatives, by diff_method='device'. "
                "qp.density_matrix has them by shifts too"
            )
        if parts and method is qp.gradients.hadamard_grad:
            raise DeviceError(
                "a Hadamard test cannot differentiate a purity, an entropy or a density matrix. "
                "Use the default diff_method, or diff_method='parameter-shift'"
            )
        if method is qp.gradients.param_shift and any(map(misread, tape.measurements)):
            raise DeviceError(
                "PennyLane's shift rule is wrong for the variance of this observable. Measure "
                "qp.expval of it and of its square, and subtract"
            )
        return method.tape_transform(tape, **options)

    return qp.transform(gradient, expand_transform=expand, final_transform=True)


def require_fixed_observables(tape: QuantumScript) -> None:
    """Refuse a derivative by a number inside an observable."""
    if max(tape.trainable_params, default=-1) >= sum(len(op.data) for op in tape.operations):
        raise DeviceError(
            "derivatives by this observable's parameters are not supported. Train the weights of a "
            "sum of fixed observables in qp.expval. mastermind.qubit also trains matrices on up "
            f"to {MAX_TRAINED_WIRES} wires, in qp.expval and qp.var"
        )
