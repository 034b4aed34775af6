"""The trainable searches: which phases they have, and what is known about them beforehand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pennylane.operation import Operator

from pl_mastermind.game import register_size
from pl_mastermind.limits import angle, one_of, real_number
from pl_mastermind.phases import iteration_count, long_parameters
from pl_mastermind.templates.blocks.color_diffusion import ColorDiffusion
from pl_mastermind.templates.blocks.uniform import UniformColors
from pl_mastermind.templates.oracle import Oracle, require_full_count
from pl_mastermind.templates.oracles.phase_oracle import PhaseOracle
from pl_mastermind.templates.searches.adaptive_search import AdaptiveSearch
from pl_mastermind.templates.searches.parity_search import ParitySearch, checked_plan

MODELS = ("shared", "separate", "parity")


def checked_over_rotation(value: Any) -> float:
    """Check the share by which phases are applied too large."""
    return real_number("over_rotation", value, -0.9, 1)


@dataclass(frozen=True)
class Model:
    """A search with trainable phases, on a device that applies φ as `gain`·φ + `offset`."""

    kind: str
    oracle: Oracle
    iterations: int
    gain: float
    offset: float

    @classmethod
    def checked(
        cls, kind: str, oracle: Oracle, iterations: int | None, over_rotation: float, offset: float
    ) -> "Model":
        """A model from a user's arguments."""
        kind = one_of("model", kind, MODELS)
        require_full_count(oracle)
        if kind == "parity":
            checked_plan(oracle)
        steps = long_parameters(oracle.colors).iterations if iterations is None else iterations
        if oracle.colors == 1 or iteration_count(steps) == 0:
            raise ValueError("there is no phase to learn with one colour or with iterations=0")
        gain = 1 + checked_over_rotation(over_rotation)
        return cls(kind, oracle, int(steps), gain, angle("offset", offset))

    @property
    def size(self) -> int:
        """The number of trainable phases."""
        return {"shared": 1, "separate": 2 * self.iterations, "parity": self.iterations}[self.kind]

    def operations(self, phases: Any) -> list[Operator]:
        """The search at these phases."""
        oracle = self.oracle
        applied = [self.gain * phases[index] + self.offset for index in range(self.size)]
        if self.kind == "shared":
            return [AdaptiveSearch(applied[0], oracle, iterations=self.iterations)]
        if self.kind == "parity":
            return [ParitySearch(oracle, phases=applied)]
        steps: list[Operator] = [UniformColors(oracle.colors, oracle.guess_wires)]
        for marking, diffusion in zip(applied[0::2], applied[1::2], strict=True):
            steps.append(PhaseOracle(marking, oracle))
            steps.append(ColorDiffusion(diffusion, oracle.colors, oracle.guess_wires))
        return steps

    def degrees(self, per_position: bool, noisy: bool) -> list[int]:
        """For each phase, the degree of a cost as a Fourier series in that phase as applied.

        Without noise the positions evolve apart, so a cost that is a sum over them has the degree
        of one position, whatever n. After an error the counter can hold any value.
        """
        diffusion = 1 if per_position and not noisy else self.oracle.positions
        marking = 2 ** register_size(self.oracle.modulus) - 1 if noisy else diffusion
        if self.kind == "shared":
            return [self.iterations * (marking + diffusion)]
        return ([marking, diffusion] if self.kind == "separate" else [diffusion]) * self.iterations

    def folded(self, phases: Sequence[float]) -> tuple[float, ...]:
        """Equivalent phases: as applied, one in [0, π], or several in [0, 2π)."""
        applied = [(self.gain * phase + self.offset) % math.tau for phase in phases]
        if self.kind == "shared":
            applied = [min(applied[0], math.tau - applied[0])]
        return tuple(float((turn - self.offset) / self.gain) for turn in applied)

    def analytic_phases(self) -> tuple[float, ...] | None:
        """Phases that are exact on a perfect device, if any are known for these iterations."""
        colors = self.oracle.colors
        if self.iterations < long_parameters(colors).iterations:
            return None
        if self.kind != "parity":
            return (long_parameters(colors, iterations=self.iterations).phase,) * self.size
        exact = checked_plan(self.oracle).phases
        # Once the state is the secret, an iteration with no diffusion leaves it there.
        return exact + (0.0,) * (self.iterations - len(exact))
