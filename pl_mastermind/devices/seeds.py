"""A device's `seed`, in every form that default.qubit takes."""

from typing import Any

import numpy as np
import pennylane as qp


def random_generator(seed: Any) -> np.random.Generator:
    """From a number, a NumPy generator, a JAX key, ``"global"`` or `None`."""
    if isinstance(seed, str) and seed == "global":
        seed = np.random.randint(2**31)  # noqa: NPY002 (PennyLane's convention)
    elif qp.math.get_interface(seed) == "jax":
        import jax

        if qp.math.is_abstract(seed):
            raise ValueError("seed cannot be traced by JAX: create the device outside jax.jit")
        typed = jax.numpy.issubdtype(seed.dtype, jax.dtypes.prng_key)
        seed = np.asarray(jax.random.key_data(seed) if typed else seed).tolist()
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError) as error:
        raise type(error)(
            "seed must be a whole number of at least 0, a NumPy generator, a JAX key or 'global', "
            f"not {seed!r}"
        ) from None
