"""A submission may be killed between any two of its steps."""

import itertools
import os
import signal
from pathlib import Path

import pytest
from sample_devices import FORTE, ion_document
from submissions import RECORD, run, saved

import pl_mastermind as mm
from pl_mastermind.devices.braket.submitting.service import Service

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork"),
    pytest.mark.filterwarnings("ignore:.*fork"),
]


def _killed_at(step, work):
    """Whether `work`, in a child process, was killed: before or after a write or a submission."""
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        return status != 0
    steps = itertools.count()

    def fatal(function):
        def wrapper(*args):
            if next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)
            result = function(*args)
            if next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)
            return result

        return wrapper

    try:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(120)
        # Qiskit's worker threads do not survive a fork.
        os.environ["QISKIT_IN_PARALLEL"] = "TRUE"
        Path.replace, Service.create = fatal(Path.replace), fatal(Service.create)
        work()
        os._exit(0)
    finally:
        os._exit(1)


@pytest.mark.parametrize(
    ("program_sets", "fates", "programs"),
    [
        (None, [], [1, 1]),
        ((3, 10_000), [("FAILED", [0, 2])], [3, 2]),
    ],
    ids=["single tasks", "a set that fails in part"],
)
def test_the_process_may_be_killed_between_any_two_steps(aws, program_sets, fates, programs):
    states = ("100", "011", "110")[: 3 if program_sets else 2]
    price = 2 * 0.30 + 8 * len(states)

    def finish():
        try:
            run(*states, target="ionq-forte-enterprise", max_cost=price)
        except mm.RunError as error:
            if "an ion was lost" not in str(error):
                raise
            finish()

    for step in itertools.count():
        aws.reset()
        aws.documents[FORTE], aws.fates = ion_document(program_sets), list(fates)
        aws.remembers_tokens = False
        RECORD.unlink(missing_ok=True)
        if not _killed_at(step, finish):
            break
        finish()
        assert [len(task.sources) for task in aws.tasks] == programs, f"after step {step}"
        assert sum(task["cost_usd"] for task in saved()["tasks"]) == pytest.approx(price)
    # The record's creation; then for each task its token, the request, its ARN and its counts.
    assert step == 2 * (1 + 2 * 4)
