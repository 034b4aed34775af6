"""The one place where a `device` argument becomes a runner."""

from typing import Any

import numpy as np

from pl_mastermind.devices.braket.backends import Spending, open_backend
from pl_mastermind.devices.braket.device import MastermindBraket
from pl_mastermind.devices.braket.lookup import names_target
from pl_mastermind.limits import real_number, seed_value
from pl_mastermind.running.runner import Runner
from pl_mastermind.running.selection import default_shots, names_device, warn_of_unused_seed
from pl_mastermind.running.simulator import SimulatorRunner
from pl_mastermind.running.targets import RehearsalRunner, SubmissionRunner


def open_runner(
    device: Any, shots: int | None, seed: int | None, depolarizing: float, **spending: Any
) -> Runner:
    """The runner for a `device` argument. `spending` is the fields of `Spending`."""
    given = [name for name, value in spending.items() if value is not None and value is not False]
    if not names_device(device) and names_target(device):
        backend = open_backend(
            device, np.random.default_rng(seed_value(seed)), Spending(**spending)
        )
        tracker = None
    elif given:
        raise ValueError(
            f"{given[0]} is for a device given as a Braket target (a profile's name, a file or an "
            f"ARN), not for {device!r}. A mastermind.braket device takes it when it is created"
        )
    elif isinstance(device, MastermindBraket):
        warn_of_unused_seed(device, seed_value(seed))
        backend, tracker, shots = device.backend, device.tracker, default_shots(device, shots)
    else:
        return SimulatorRunner(device, shots, seed, depolarizing, may_spend=True)
    if real_number("depolarizing", depolarizing, 0, 1):
        raise ValueError("depolarizing is for simulators: a Braket target has noise of its own")
    return (SubmissionRunner if backend.record else RehearsalRunner)(backend, shots, tracker)
