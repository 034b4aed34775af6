"""Small submissions to the stand-in, whose results show any mix-up."""

import json
from pathlib import Path

import pennylane as qp

RECORD = Path("run.json")
PRICE = 0.30 + 100 * 0.00145
RESUME = r".*pl-mastermind resume .*run\.json"


def submitting(target="iqm-garnet", **options):
    options = {"max_cost": 100, "record": RECORD} | options
    return qp.device("mastermind.braket", target=target, submit=True, **options)


def tapes(*states, shots=100):
    """Circuits whose results tell them, and the order of their wires, apart."""
    return [
        qp.tape.QuantumScript(
            [qp.BasisState(list(map(int, bits)), ["a", "b", "c"]), qp.CZ(["c", "a"])],
            [qp.counts(wires=["a", "b", "c"])],
            shots=shots,
        )
        for bits in states
    ]


def run(*states, **options):
    states = states or ("100", "011")
    results = qp.execute(tapes(*states), submitting(**options))
    assert list(results) == [{bits: 100} for bits in states]


def saved():
    return json.loads(RECORD.read_text())
