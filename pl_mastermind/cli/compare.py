"""`pl-mastermind compare`."""

from typing import TYPE_CHECKING

from pl_mastermind.cli import options, output

if TYPE_CHECKING:
    from pl_mastermind.studies.comparing.comparison import Comparison

_HEADINGS = (
    "Strategy",
    "Queries",
    "Floor",
    "Probability",
    "Circuits",
    "Wires",
    "2q gates",
    "Depth",
)


def compare(
    game: options.Game,
    method: options.Method = "fourier",
    device: options.Device = "auto",
    shots: options.Shots = None,
    json: options.Json = False,
) -> None:
    """Play every strategy that applies, and list what each costs."""
    code, colors = game.code, game.colors

    from pl_mastermind.studies.comparing import comparison

    rows = comparison.compare(
        code,
        colors,
        method=method,
        modulus=game.modulus,
        device=device,
        shots=shots,
        seed=game.seed,
    )
    if json:
        output.print_json({"positions": len(code), "colors": colors, "strategies": rows})
    else:
        _print_table(rows)
    if wrong := [row.strategy for row in rows if row.exact and row.solved is False]:
        output.fail(f"{', '.join(wrong)} did not find the secret", output.FAILED)


def _print_table(rows: list["Comparison"]) -> None:
    out = output.console()
    output.print_table([_HEADINGS, *([row.strategy, *_cells(row)] for row in rows)], numbers=True)
    out.print("Floor: the fewest worst-case queries of any exact strategy of that kind.")
    for row in rows:
        if row.note:
            out.print(f"{row.strategy}: {row.note}")


def _cells(row: "Comparison") -> list[str]:
    def count(value: int | None, mark: str = "") -> str:
        return "-" if value is None else f"{mark}{value:,}"

    rough = "~" if row.estimated else ""
    return [
        count(row.queries, "<=" if row.estimated else ""),
        count(row.floor),
        "WRONG"
        if row.solved is False
        else "not run"
        if row.probability is None
        else f"{row.probability:.6g}",
        count(row.circuits, "<=" if row.estimated and row.circuits > 1 else ""),
        count(row.wires),
        count(row.two_qubit_gates, rough),
        count(row.depth, rough or ("<=" if row.depth_is_bound else "")),
    ]
