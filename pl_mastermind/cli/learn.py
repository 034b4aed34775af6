"""`pl-mastermind learn`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pl_mastermind.cli import options, output
from pl_mastermind.cli.devices import device_facts

if TYPE_CHECKING:
    from pl_mastermind.studies.learning.fit import Fit

_fault = options.panel("A simulated fault of the phase gates")


def learn(
    game: options.Game,
    training: options.Training,
    spending: options.Spending,
    method: options.Method = "ripple",
    device: options.Device = "auto",
    shots: options.Shots = None,
    depolarizing: options.Depolarizing = 0.0,
    iterations: Annotated[
        int | None, options.training(help="By default the least that can be exact.")
    ] = None,
    model: Annotated[
        str, options.training(help="shared (one phase), separate (two an iteration) or parity.")
    ] = "shared",
    over_rotation: Annotated[float, _fault(help="0.1 makes each phase 10% too large.")] = 0.0,
    offset: Annotated[float, _fault(help="Radians added to each phase.")] = 0.0,
    plot: Annotated[
        Path | None, typer.Option(help="Save the landscape and the convergence as a picture.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Learn the search's phase from gradients, and compare it with Long's."""
    oracle = game.oracle(method)

    from pl_mastermind.studies.learning.learning import learn_phase
    from pl_mastermind.studies.pictures import figures, plots

    if plot is not None:
        figures.check_picture_path(plot)
    with output.progress_bar() as bar:
        task = bar.add_task("Gradients", total=training.steps)
        fit = learn_phase(
            oracle,
            device,
            shots,
            game.seed,
            **vars(training),
            iterations=iterations,
            model=model,
            over_rotation=over_rotation,
            offset=offset,
            depolarizing=depolarizing,
            callback=lambda _: bar.advance(task),
            **vars(spending),
        )
    report(fit, json)
    if plot is not None:
        figures.save_picture(plots.training_figure(fit), plot)
    if not fit.converged:
        raise typer.Exit(output.FAILED)


def report(fit: "Fit", json: bool) -> None:
    """Print a fit, and its notes to standard error."""
    if json:
        output.print_json(fit)
    else:
        output.print_facts(_facts(fit))
    for note in fit.notes:
        output.say(note, "note")


def _facts(fit: "Fit") -> list[tuple[str, object]]:
    digits = 4 if fit.shots else 10 if fit.phase is not None else 6

    def number(value: float | None, error: float | None = None) -> str | None:
        if value is None:
            return None
        return f"{value:.{digits}f}" + ("" if error is None else f" +/- {error:.{digits}f}")

    def listed(phases: tuple[float, ...] | None) -> str:
        return "none exists" if phases is None else ", ".join(f"{p:.{digits}f}" for p in phases)

    analytic = "Exact" if fit.model == "parity" else "Long's"
    return [
        ("Learned phase", number(fit.phase, fit.standard_error) or listed(fit.phases)),
        (f"{analytic} phase", listed(fit.analytic_phases)),
        ("Difference", None if fit.difference is None else f"{fit.difference:+.{digits}f}"),
        ("P(secret), learned", number(fit.probability, fit.probability_error)),
        (f"P(secret), {analytic}", number(fit.analytic_probability)),
        ("P(secret), pi", number(fit.grover_probability)),
        ("Converged", f"{'yes' if fit.converged else 'no'}, after {len(fit.history)} gradients"),
        ("Circuits", f"{fit.circuits:,}, with {fit.queries:,} queries"),
        ("Shots", f"{fit.total_shots:,}" if fit.shots else None),
        *device_facts(fit),
    ]
