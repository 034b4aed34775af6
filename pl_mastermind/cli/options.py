"""The arguments that several commands share, and the game that they describe."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pl_mastermind.cli.output import load_pennylane
from pl_mastermind.game import random_secret
from pl_mastermind.limits import one_of
from pl_mastermind.notation import Code, parse_code

if TYPE_CHECKING:
    from pl_mastermind.templates.oracle import Oracle


def panel(title: str) -> Callable[..., Any]:
    """`typer.Option`, for the options that `--help` lists under this title."""
    return functools.partial(typer.Option, rich_help_panel=title)


_game, _oracle, _run = panel("The game"), panel("The oracle"), panel("The run")
_fault = panel("Simulated faults")
braket, training = panel("On a Braket target"), panel("Training")

Pegs = Annotated[
    str | None, _oracle(help="black, or black-white. By default, what the strategy needs.")
]
Method = Annotated[str, _oracle(help="ripple (fewest wires), or fourier (fewest two-qubit gates).")]
Strategy = Annotated[
    str,
    _run(
        help="auto, parity, adaptive, binary, triples, pairs, parallel, black-white, "
        "inner-product, hunziker-meyer, knuth or classical."
    ),
]
Device = Annotated[
    str,
    _run(
        help="auto, or a PennyLane device such as lightning.qubit or mastermind.qubit. solve and "
        "learn also take a Braket target: a name from `devices`, a file or an ARN."
    ),
]
Shots = Annotated[int | None, _run(help="Shots a circuit. Without it, exact probabilities.")]
Timeout = Annotated[
    float | None, braket(metavar="SECONDS", help="Stop waiting for a batch of tasks.")
]
Bucket = Annotated[str | None, braket(help="The S3 bucket for results: amazon-braket-...")]
AwsProfile = Annotated[str | None, braket(help="The AWS profile whose credentials to use.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


@dataclass(frozen=True)
class Spending:
    """The keywords of `solve` and `learn_phase` that concern a paid run."""

    submit: Annotated[
        bool, braket("--submit", help="Run on Braket, and pay. Without it, rehearse.")
    ] = False
    max_cost: Annotated[
        float | None, braket(metavar="USD", help="The most to spend on the whole run.")
    ] = None
    record: Annotated[
        Path | None,
        braket(
            help="The run record; by default a new file here. If it exists, its run is continued."
        ),
    ] = None
    timeout: Timeout = None
    region: Annotated[str | None, braket(help="The AWS region for a managed simulator.")] = None
    bucket: Bucket = None
    aws_profile: AwsProfile = None


@dataclass(frozen=True)
class Faults:
    """The keywords of `solve` and `learn_phase` that simulate an imperfect device."""

    depolarizing: Annotated[float, _fault(help="Chance of a Pauli error, per gate and wire.")] = 0.0
    dephasing: Annotated[float, _fault(help="Chance of a Z error, per gate and wire.")] = 0.0
    amplitude_damping: Annotated[float, _fault(help="Chance of decay, per gate and wire.")] = 0.0
    over_rotation: Annotated[float, _fault(help="0.1 makes each phase 10% too large.")] = 0.0
    offset: Annotated[float, _fault(help="Radians added to each phase.")] = 0.0


@dataclass(frozen=True)
class Training:
    """The keywords of `learn_phase` that `sweep` has too."""

    start: Annotated[float, training(help="The first phase.")] = 1.0
    steps: Annotated[int | None, training(help="The most gradients, or values, to take.")] = None
    optimizer: Annotated[
        str,
        training(
            help="auto; PennyLane's, such as adam, spsa or rotosolve; or SciPy's, such as bfgs."
        ),
    ] = "auto"
    stepsize: Annotated[float | None, training(help="For a named optimiser; 0.1 unless given.")] = (
        None
    )
    cost: Annotated[str, training(help="black-pegs, or probability.")] = "black-pegs"


@dataclass(frozen=True)
class Game:
    """The secret, and the rules under which it is asked about."""

    secret: Annotated[
        list[str] | None,
        typer.Argument(
            help="The code: 3052, 3,0,5,2, or colours such as 'yellow red purple blue' or YRPB.",
            show_default=False,
        ),
    ] = None
    colors: Annotated[int, _game("--colors", "--colours", "-k", help="How many colours.")] = 6
    one_based: Annotated[bool, _game("--one-based", help="Count colours from 1.")] = False
    random: Annotated[bool, _game("--random", help="Draw the secret at random.")] = False
    positions: Annotated[
        int | None, _game("--positions", "-n", help="How many pegs; 4 unless given.")
    ] = None
    modulus: Annotated[
        int | None, _oracle(help="The counter's modulus; by default a power of two.")
    ] = None
    seed: Annotated[int | None, _run(help="Fixes --random and simulated shots.")] = None

    @functools.cached_property
    def code(self) -> Code:
        """The secret that was typed, or a random one."""
        words, positions = self.secret, self.positions
        for word in words or ():
            if re.match(r"--?[^\W\d]", word):
                raise ValueError(f"no such option: {word}. See --help")
        if self.random:
            if words:
                raise ValueError("give a secret or --random, not both")
            return random_secret(4 if positions is None else positions, self.colors, self.seed)
        if not words:
            raise ValueError("no secret was given. Give one, as in 3052, or use --random")
        code = parse_code(" ".join(words), self.colors, one_based=self.one_based)
        if positions not in (None, len(code)):
            raise ValueError(f"--positions is {positions}, but the secret has {len(code)} pegs")
        return code

    def oracle(self, method: str, strategy: str = "auto", pegs: str | None = None) -> "Oracle":
        """The codemaker. It gives white pegs if asked to, or if the strategy needs them."""
        code = self.code  # a mistyped secret should not wait for PennyLane
        load_pennylane()

        from pl_mastermind import BlackPegOracle, BlackWhitePegOracle
        from pl_mastermind.strategies import TABLE

        named = TABLE.get(one_of("strategy", strategy, ["auto", *TABLE]))
        if pegs is None:
            white = named is not None and named.needs_white
        else:
            white = one_of("kind of pegs", pegs, ("black", "black-white")) == "black-white"
        kind = BlackWhitePegOracle if white else BlackPegOracle
        return kind(code, self.colors, method=method, modulus=self.modulus)
