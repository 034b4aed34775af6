"""PennyLane's own test suite for devices, on mastermind.qubit."""

import re
import subprocess
import sys

import pytest
from pennylane.devices.tests import get_device_tests

# Each reason for which that suite may skip a test. docs/simulator.md explains them.
SKIPS = {
    "the older device interface": r"old (device )?interface",
    "backpropagation": r"not support diff_method|only works with (backprop|parameter-shift)",
    "tests of the other mode": r"analytic|[Ss]hots",
    "interfaces that are not installed": r"could not import '(jax|torch)'",
    "density matrices and qutrits": r"operation not supported on the device|qutrit",
}


@pytest.mark.parametrize("shots", ["None", "20000"])
def test_pl_device_test(shots, tmp_path):
    # With shots the gate tests only repeat the exact ones, and the gradient tests skip.
    subset = [] if shots == "None" else ["-k", "test_measurements or test_return_system"]
    options = ["--device=mastermind.qubit", f"--shots={shots}", "-rs", "--no-flaky-report"]
    plugins = ["--disable-plugin-autoload", "-p", "pytest_mock", "-p", "flaky"]
    # `pl-device-test` loads PennyLane only to start this command, which loads it again.
    command = [sys.executable, "-m", "pytest", get_device_tests(), *options, *subset]
    run = subprocess.run(
        [*command, *plugins, "-p", "no:cacheprovider", "--assert=plain"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    summary = run.stdout.splitlines()[-1]
    assert not re.search(r"\d+ (failed|error)", summary), run.stdout[-5000:]
    assert int(re.search(r"(\d+) passed", summary)[1]) >= (380 if shots == "None" else 50)
    reasons = re.findall(r"^SKIPPED \[\d+\] \S+: (.*)", run.stdout, re.MULTILINE)
    assert reasons
    assert [r for r in reasons if not any(re.search(p, r) for p in SKIPS.values())] == []
