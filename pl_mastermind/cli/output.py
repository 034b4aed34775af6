"""Where results, warnings and errors go, and which exit code follows."""

import dataclasses
import functools
import json
import math
import warnings
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

from pl_mastermind.errors import MissingExtraError, RunError

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def console(stderr: bool = False) -> Console:
    """A console that prints text as it is: nothing in it is read as markup or emoji."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(message: str, label: str = "", style: str = "yellow") -> None:
    """Print one message to standard error, on one line so that it can be searched and copied."""
    prefix = (f"{label}: " if label else "", style)
    console(stderr=True).print(Text.assemble(prefix, message), soft_wrap=True)


def fail(message: str, code: int) -> NoReturn:
    """End the command with an error message."""
    say(message, "error", "bold red")
    raise typer.Exit(code)


def reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    """Make a command end with a message and an exit code, not a traceback, where it expects to."""

    @functools.wraps(command)
    def wrapped(*args: Any, **kwargs: Any) -> None:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: say(str(message), "warning")
                command(*args, **kwargs)
        except (ValueError, TypeError, MissingExtraError) as error:
            fail(str(error), BAD_INPUT)
        except BrokenPipeError:
            raise
        except (RunError, OSError) as error:
            fail(str(error), FAILED)
        except MemoryError:
            fail("the machine ran out of memory. Try a smaller game", FAILED)
        except KeyboardInterrupt as interrupt:
            say(str(interrupt) or "Stopped.", "interrupted")
            raise typer.Exit(INTERRUPTED) from None

    return wrapped


def print_json(value: Any) -> None:
    """Print one JSON object. What is not a finite number becomes null."""
    print(json.dumps(_plain(value), allow_nan=False))


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if dataclasses.is_dataclass(value):
        return {f.name: _plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def print_facts(facts: Iterable[tuple[str, object]]) -> None:
    """Print names and values in two columns, leaving out the values that are `None`."""
    shown = [(name, str(value)) for name, value in facts if value is not None]
    column = 2 + max(len(name) for name, _ in shown)
    for name, value in shown:
        console().print(Text.assemble((name.ljust(column), "bold"), value), soft_wrap=True)


def progress_bar() -> Progress:
    """A bar on standard error, shown only on a terminal."""
    errors = console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn())
    return Progress(
        *columns,
        TimeElapsedColumn(),
        console=errors,
        transient=True,
        disable=not errors.is_terminal,
    )
