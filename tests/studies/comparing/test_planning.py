import dataclasses
import json
import shlex

import numpy as np
import pennylane as qp
import pytest
from typer.testing import CliRunner

import pl_mastermind as mm
from pl_mastermind.cli import app
from pl_mastermind.studies.comparing.plans import rank, verdict

PROFILE = """
gates = ["prx", "cz"]
limits = {{ min_shots = 10, max_shots = 1000 }}
prices = {{ task = 0.3, shot = 0.001 }}
all_to_all = {{ qubits = 7, gate_error = 0, readout_error = 0.01, coupler_error = {} }}
"""


def profile(tmp_path, error):
    (tmp_path / "my qpu.toml").write_text(PROFILE.format(error))
    return tmp_path / "my qpu.toml"


def command(*words, code=0):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def test_the_options_are_ranked_priced_and_run_as_their_commands_say(tmp_path):
    words = ["plan", "21", "-k", 4, "--device", profile(tmp_path, 0.01), "--budget", 1.25, "--json"]
    found = json.loads(command(*words, "--seed", 1).stdout)
    options = found["options"]
    assert {(o["modulus"], o["full_count"]) for o in options} == {(4, True), (2, False)}
    assert (options[0]["strategy"], options[0]["cost_usd"]) == ("parity", 0.4)
    assert found["verdict"].startswith("Worth trying: parity for 0.40 USD")
    assert "leave out idle decay" in found["verdict"]
    assert max(option["cost_usd"] for option in options) <= 1.25
    for option in (options[0], options[-1]):
        ran = json.loads(command(*shlex.split(option["command"])[1:], "--json").stdout)
        shared = option.keys() & ran.keys()
        assert len(shared) == 7
        assert {key: ran[key] for key in shared} == {key: option[key] for key in shared}
        assert (ran["secret"], ran["emulated"]) == ([2, 1], True)


def test_the_chances_are_those_of_fresh_rehearsals(tmp_path):
    oracle, target = mm.BlackPegOracle("2", 4, modulus=2), profile(tmp_path, 0.12)
    [option] = [o for o in mm.plan(oracle, target, 0.31, seed=1) if o.strategy == "parity"]
    assert option.shots == 10
    for scale, chance in ((1, option.success), (2, option.cautious_success)):
        [shares] = mm.solve(oracle, "parity", target, 1000, seed=2, noise_scale=scale).shares
        runs = np.random.default_rng(0).multinomial(10, shares, 2000)
        assert np.mean(runs.argmax(axis=1) == 2) == pytest.approx(chance, abs=0.13)
    assert option.success > option.cautious_success + 0.1


def test_noise_and_a_small_budget_end_in_do_not_pay(tmp_path):
    oracle = mm.BlackPegOracle("21", 4, modulus=2)
    noisy = mm.plan(oracle, profile(tmp_path, 0.29), 0.4, seed=1)
    assert noisy[0].success < 0.9
    assert noisy.verdict.startswith("Do not pay: even the best")
    text = command("plan", "21", "-k", 4, "--device", "iqm-garnet", "--budget", "0.10").stdout
    assert "parity, mod 4: it costs at least 0.30145 USD" in text
    assert "Do not pay" in text


def test_an_oracle_of_ones_own_has_no_command():
    oracle = mm.CustomOracle(
        lambda: qp.Toffoli([0, 1, 2]), 4, guess_wires=[0, 1], counter_wires=[2]
    )
    first, again = (mm.plan(oracle, "sv1", 0.004, seed=1) for _ in range(2))
    assert first == again
    assert (
        dataclasses.asdict(first[0]).items()
        >= {"command": None, "method": None, "success": 1}.items()
    )


@pytest.mark.parametrize(
    ("target", "budget", "message"),
    [
        ("iqm-garnet", -1, "0 or more"),
        ("iqm-garnet", None, "a number"),
        ("garnet", 5, "iqm-garnet"),
    ],
)
def test_bad_input(target, budget, message):
    with pytest.raises((TypeError, ValueError), match=message):
        mm.plan(mm.BlackPegOracle("21", 4), target, budget)


def test_a_likely_option_comes_before_one_that_only_degrades_less():
    fields = dict.fromkeys((field.name for field in dataclasses.fields(mm.Option)), 1)
    steady, likely = (
        mm.Option(**fields | {"success": success, "cautious_success": cautious})
        for success, cautious in ((0.88, 0.55), (1, 0.34))
    )
    assert verdict(sorted([steady, likely], key=rank), "qpu", 5, True).startswith("A gamble")


@pytest.mark.parametrize(("secret", "colors"), [("00", 1), ("01", 2)])
def test_games_that_auto_has_no_circuit_for(secret, colors):
    found = mm.plan(mm.BlackPegOracle(secret, colors, modulus=2), "sv1", 0.004, seed=1)
    assert found.verdict.startswith("Worth trying" if colors == 1 else "Do not pay")


def test_a_huge_game_is_turned_down_without_building_its_circuits():
    found = mm.plan(mm.BlackPegOracle([7] * 1000, 1000), "iqm-garnet", 5)
    assert not found
    assert all("but iqm-garnet has 20" in reason for reason in found.left_out.values())


@pytest.mark.parametrize("most_circuits", [32, 1])
def test_a_game_that_takes_rounds_is_pointed_to_solve(monkeypatch, most_circuits):
    monkeypatch.setattr("pl_mastermind.studies.comparing.contenders.MAX_CIRCUITS", most_circuits)
    found = mm.plan(mm.BlackPegOracle("3052", repeats=False), "iqm-garnet", 5)
    assert not found
    assert "solve with --strategy swaps --device iqm-garnet" in found.verdict
    assert "solve" not in mm.plan(mm.BlackPegOracle("21", 4), "iqm-garnet", 0.1).verdict
