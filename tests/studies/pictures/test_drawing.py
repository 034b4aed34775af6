import pytest

import pl_mastermind as mm


@pytest.mark.parametrize("method", ["ripple", "fourier"])
@pytest.mark.parametrize(
    ("strategy", "secret", "colors", "bits"),
    [
        ("adaptive", "41", 5, "100001"),
        ("parity", "6", 7, "110"),
        ("binary", "101", 2, "101"),
        ("pairs", "12", 3, "10"),
        ("inner-product", "2", 3, "10"),
        ("parallel", "4", 5, "100"),
    ],
)
def test_brakets_simulator_runs_the_qasm(strategy, secret, colors, bits, method):
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    source = mm.draw(mm.BlackPegOracle(secret, colors, method=method), strategy, format="qasm")
    result = LocalSimulator().run(Program(source=source), shots=30).result()
    assert result.measurement_counts == {bits: 30}


def test_levels_of_a_text_drawing():
    oracle = mm.BlackPegOracle("21", 4)
    steps, queries, gates = (
        mm.draw(oracle, "adaptive", level=level, width=1000)
        for level in ("steps", "queries", "gates")
    )
    assert "PhaseOracle" in steps
    assert "BlackPegOracle†" in queries
    assert "Oracle" not in gates
    assert queries == mm.draw(mm.BlackPegOracle("03", 4), "adaptive", level="queries", width=1000)


def test_later_circuits_of_an_adaptive_strategy():
    oracle = mm.BlackWhitePegOracle("21", 3)
    assert "ColorQuery" in mm.draw(oracle, "black-white", circuit=2)
    with pytest.raises(ValueError, match="runs only 3"):
        mm.draw(oracle, "black-white", circuit=4)


def test_a_drawing_that_is_too_large():
    with pytest.raises(mm.TooLargeError, match="at most 200 wires"):
        mm.draw(mm.BlackPegOracle([0] * 1000, 6))
