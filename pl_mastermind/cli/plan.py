"""`pl-mastermind plan`."""

from typing import TYPE_CHECKING, Annotated

from pl_mastermind.cli import options, output
from pl_mastermind.cli.game import Game
from pl_mastermind.devices.braket.targets.money import dollars

if TYPE_CHECKING:
    from pl_mastermind.studies.comparing.plans import Plan


def plan(
    game: Game,
    device: Annotated[
        str, options.braket(help="A name from `devices`, a file or an ARN.", show_default=False)
    ],
    budget: Annotated[
        float, options.braket(metavar="USD", help="The most to spend.", show_default=False)
    ],
    pegs: options.Pegs = None,
    json: options.Json = False,
) -> None:
    """Find the best way to play a game on a QPU within a budget. Nothing is paid."""
    oracle = game.oracle("ripple", pegs=pegs)

    from pl_mastermind.studies.comparing import planning

    found = planning.plan(oracle, device, budget, game.seed)
    if json:
        output.print_json({"options": list(found), **vars(found)})
    else:
        _print(found)


def _print(found: "Plan") -> None:
    from pl_mastermind.studies.comparing.plans import percent

    out = output.console()
    if not found:
        for name, reason in found.left_out.items():
            out.print(f"{name}: {reason}", soft_wrap=True)
        out.print(found.verdict)
        return
    rows = [("Strategy", "Counter", "Shots", "Qubits", "2q gates", "USD", "Success", "Doubled")]
    for number, option in enumerate(found, 1):
        counter = "full" if option.full_count else f"mod {option.modulus}"
        size = (
            f"{option.circuits} x {option.shots}",
            str(option.qubits),
            f"{option.two_qubit_gates:,}",
        )
        price = dollars(option.cost_usd).removesuffix(" USD")
        chances = percent(option.success), percent(option.cautious_success)
        rows.append((f"{number} {option.strategy}", counter, *size, price, *chances))
    output.print_table(rows, numbers=True)
    out.print("Success: rehearsals that return the whole secret. Doubled: with twice the noise.")
    out.print("\nTo rehearse an option, run its line. To pay for it, add --submit.")
    for number, option in enumerate(found, 1):
        out.print(f"{number}  {option.command}", soft_wrap=True)
    out.print(f"\n{found.verdict}")
