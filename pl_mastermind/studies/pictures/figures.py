"""Figures that need no display, and the files that they can be saved to."""

from pathlib import Path
from typing import Any

from pl_mastermind.errors import import_extra
from pl_mastermind.limits import check_output_path

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def new_figure(panels: int = 1) -> Any:
    """A figure with so many axes side by side."""
    pyplot = import_extra("matplotlib.pyplot", "plot", "Plotting")
    return pyplot.subplots(1, panels, figsize=(5.6 * panels, 4), layout="constrained", dpi=120)[0]


def check_picture_path(path: Path) -> None:
    """Refuse, before the work is done, a picture that could not be saved after it."""
    import_extra("matplotlib", "plot", "Saving a picture")
    if path.suffix.lower() not in _SUFFIXES:
        raise ValueError(f"a picture's name must end in one of {', '.join(_SUFFIXES)}, not {path}")
    check_output_path(path)
