"""How a `Fit` looks in a notebook."""

from typing import TYPE_CHECKING

from pl_mastermind import markup
from pl_mastermind.strategies.display import usage_facts

if TYPE_CHECKING:
    from pl_mastermind.studies.learning.fit import Fit


def fit_html(fit: "Fit") -> str:
    """The learned phases beside the analytic ones and π, and what the training took."""
    digits = 4 if fit.shots else 6

    def number(value: float | None) -> str:
        return "-" if value is None else f"{value:.{digits}f}"

    def listed(phases: tuple[float, ...] | None) -> str:
        return "none exists" if phases is None else ", ".join(map(number, phases))

    error = "" if fit.standard_error is None else f" ± {number(fit.standard_error)}"
    probability = number(fit.probability)
    if fit.probability_interval is not None:
        low, high = map(number, fit.probability_interval)
        probability += f" (95% interval: {low} to {high})"
    analytic = "Exact" if fit.model == "parity" else "Long's"
    phases = markup.table(
        ("", "Phase, in radians", "Probability of the secret"),
        [
            ("Learned", listed(fit.phases) + error, probability),
            (analytic, listed(fit.analytic_phases), number(fit.analytic_probability)),
            ("Grover's", "π", number(fit.grover_probability)),
        ],
    )
    training = [
        ("Game", f"{fit.positions:,} pegs of {fit.colors:,} colours"),
        ("Iterations", f"{fit.iterations:,}, for each row above"),
        ("Converged", f"{'yes' if fit.converged else 'no'}, after {len(fit.history):,} steps"),
        *usage_facts(fit),
    ]
    return markup.with_notes(markup.joined(phases, markup.facts(training)), fit.notes)
