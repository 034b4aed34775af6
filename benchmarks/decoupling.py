"""Whether decoupling pulses would help, under the rehearsal's model. Needs the qpu extra.

A verbatim program has no delay, so pulses cannot be spaced out: a wait can only be filled with
them. Each then brings its calibrated error in place of the decay over its length.
"""

import dataclasses
import math

import pl_mastermind as mm
from pl_mastermind.devices.braket.compiling.compiler import Compiler
from pl_mastermind.devices.braket.compiling.program import Gate
from pl_mastermind.devices.braket.lookup import find_target
from pl_mastermind.devices.braket.rehearsing.emulator import Emulation


def filled(program, is_wanted):
    """The program with pairs of X pulses in the waits of the wanted qubits."""
    target, gates = program.target, []
    name, angles = ("prx", (math.pi, 0.0)) if "prx" in target.gates else ("rx", (math.pi,))
    for gate, waits in zip(program.gates, program.waits, strict=True):
        gates.append(gate)
        for qubit, seconds in zip(gate.qubits, waits, strict=True):
            pairs = int(seconds / target.gate_times.one_qubit / 2 + 1e-6) * is_wanted(qubit)
            gates += [Gate(name, (qubit,), angles)] * 2 * pairs
    return dataclasses.replace(program, segments=(tuple(gates),))


def rows(name):
    """Two pegs of four colours. The pulses are always counted for the assumed gate times."""
    oracle, target = mm.BlackPegOracle("12", 4), find_target(name)
    program = Compiler(target).compile([mm.ParitySearch(oracle)], list(oracle.guess_wires), True)
    assumed = target.gate_times

    def is_better_busy(qubit):
        return (
            1.5 * target.qubits[qubit].gate < target.lifetimes[qubit].error_rate * assumed.one_qubit
        )

    forms = program, filled(program, lambda _: True), filled(program, is_better_busy)
    for factor in (1, 2):
        times = assumed._replace(one_qubit=factor * assumed.one_qubit)
        real = dataclasses.replace(target, gate_times=times)
        emulations = [Emulation(dataclasses.replace(form, target=real)) for form in forms]
        chances = [f"{each.distribution()[0b0110]:.3f}" for each in emulations]
        yield [name, f"{1e9 * times.one_qubit:.0f} ns", *chances]


if __name__ == "__main__":
    print("| Target | A pulse takes | No pulses | In all waits | On the qubits that gain |")
    for name in ("iqm-garnet", "iqm-emerald", "rigetti-cepheus"):
        for row in rows(name):
            print("| " + " | ".join(row) + " |", flush=True)
