"""A runner whose phases are off, over one that does not simulate faults itself."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from pl_mastermind.running.faults import Faults
from pl_mastermind.running.outcomes import Circuit, Outcomes
from pl_mastermind.running.runner import Run, Runner, Usage


class BendingRunner(Runner):
    """Bends each circuit's phases, and passes it on."""

    def __init__(self, inner: Runner, faults: Faults) -> None:
        super().__init__(inner.shots, faults)
        self._inner, self.tally, self.default_seed = inner, inner.tally, inner.default_seed

    def approve(self, run: Run) -> None:
        self._inner.approve(dataclasses.replace(run, foresee=lambda: self._bent(run.foresee())))

    def run(self, circuits: Sequence[Circuit]) -> list[Outcomes]:
        return self._inner.run(self._bent(circuits))

    def usage(self) -> Usage:
        return self._inner.usage()

    def keep(self, result: Any) -> None:
        self._inner.keep(result)

    def _bent(self, circuits: Sequence[Circuit]) -> list[Circuit]:
        return [c._replace(operations=self._faults.bent(c.operations)) for c in circuits]
