"""The arguments that several commands share, and the game that they describe."""

import functools
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pl_mastermind.game import random_secret
from pl_mastermind.limits import one_of
from pl_mastermind.notation import Code, parse_code

if TYPE_CHECKING:
    from pl_mastermind.templates.oracle import Oracle

_GAME, _ORACLE, _RUN = "The game", "The oracle", "The run"
_BRAKET, TRAINING = "On a Braket target", "Training"

Pegs = Annotated[
    str | None,
    typer.Option(
        help="black, or black-white. By default, what the strategy needs.", rich_help_panel=_ORACLE
    ),
]
Method = Annotated[
    str,
    typer.Option(
        help="ripple (fewest wires), or fourier (fewest two-qubit gates).", rich_help_panel=_ORACLE
    ),
]
Strategy = Annotated[
    str,
    typer.Option(
        help="auto, parity, adaptive, binary, triples, pairs, parallel, black-white, "
        "inner-product, hunziker-meyer, knuth or classical.",
        rich_help_panel=_RUN,
    ),
]
Device = Annotated[
    str,
    typer.Option(
        help="auto, or a PennyLane device such as lightning.qubit or mastermind.qubit. solve and "
        "learn also take a Braket target: a name from `devices`, a file or an ARN.",
        rich_help_panel=_RUN,
    ),
]
Shots = Annotated[
    int | None,
    typer.Option(help="Shots a circuit. Without it, exact probabilities.", rich_help_panel=_RUN),
]
Depolarizing = Annotated[
    float,
    typer.Option(help="Simulated error probability, per gate and wire.", rich_help_panel=_RUN),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


@dataclass(frozen=True)
class Spending:
    """The keywords of `solve` and `learn_phase` that concern a paid run."""

    submit: Annotated[
        bool,
        typer.Option(
            "--submit",
            help="Run on Braket, and pay. Without it, rehearse.",
            rich_help_panel=_BRAKET,
        ),
    ] = False
    max_cost: Annotated[
        float | None,
        typer.Option(
            metavar="USD", help="The most to spend on the whole run.", rich_help_panel=_BRAKET
        ),
    ] = None
    record: Annotated[
        Path | None,
        typer.Option(
            help="The run record; by default a new file here. If it exists, its run is continued.",
            rich_help_panel=_BRAKET,
        ),
    ] = None
    timeout: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="Stop waiting for a batch of tasks.", rich_help_panel=_BRAKET
        ),
    ] = None


@dataclass(frozen=True)
class Training:
    """The keywords of `learn_phase` that `sweep` has too."""

    start: Annotated[float, typer.Option(help="The first phase.", rich_help_panel=TRAINING)] = 1.0
    steps: Annotated[
        int | None, typer.Option(help="The most gradients to take.", rich_help_panel=TRAINING)
    ] = None
    optimizer: Annotated[
        str,
        typer.Option(
            help="auto, adam, gradient-descent, momentum, nesterov, adagrad or rmsprop.",
            rich_help_panel=TRAINING,
        ),
    ] = "auto"
    stepsize: Annotated[
        float | None,
        typer.Option(help="For a named optimiser; 0.1 unless given.", rich_help_panel=TRAINING),
    ] = None
    cost: Annotated[
        str, typer.Option(help="black-pegs, or probability.", rich_help_panel=TRAINING)
    ] = "black-pegs"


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
    colors: Annotated[
        int,
        typer.Option(
            "--colors", "--colours", "-k", help="How many colours.", rich_help_panel=_GAME
        ),
    ] = 6
    one_based: Annotated[
        bool, typer.Option("--one-based", help="Count colours from 1.", rich_help_panel=_GAME)
    ] = False
    random: Annotated[
        bool, typer.Option("--random", help="Draw the secret at random.", rich_help_panel=_GAME)
    ] = False
    positions: Annotated[
        int | None,
        typer.Option(
            "--positions", "-n", help="How many pegs; 4 unless given.", rich_help_panel=_GAME
        ),
    ] = None
    modulus: Annotated[
        int | None,
        typer.Option(
            help="The counter's modulus; by default a power of two.", rich_help_panel=_ORACLE
        ),
    ] = None
    seed: Annotated[
        int | None, typer.Option(help="Fixes --random and simulated shots.", rich_help_panel=_RUN)
    ] = None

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

        from pl_mastermind import BlackPegOracle, BlackWhitePegOracle
        from pl_mastermind.strategies import TABLE

        named = TABLE.get(one_of("strategy", strategy, ["auto", *TABLE]))
        if pegs is None:
            white = named is not None and named.needs_white
        else:
            white = one_of("kind of pegs", pegs, ("black", "black-white")) == "black-white"
        kind = BlackWhitePegOracle if white else BlackPegOracle
        return kind(code, self.colors, method=method, modulus=self.modulus)
