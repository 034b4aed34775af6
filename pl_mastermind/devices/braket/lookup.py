"""Finds the target that a profile's name, a file or an ARN stands for."""

import dataclasses
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pl_mastermind.devices.braket.targets.documents import parse_document
from pl_mastermind.devices.braket.targets.profiles import parse_profile, shipped_profiles
from pl_mastermind.devices.braket.targets.target import Target, check_arn
from pl_mastermind.errors import RunError
from pl_mastermind.limits import did_you_mean
from pl_mastermind.text_files import parse_json_object, read_text

_MAX_MEGABYTES = 50


def names_target(device: object) -> bool:
    """Whether `device` is meant as a Braket target, be it a good one or not."""
    if not isinstance(device, str):
        return isinstance(device, os.PathLike | Target)
    name = device.strip().lower()
    return (
        name in shipped_profiles()
        or name.startswith("arn:")
        or name.endswith((".toml", ".json"))
        or os.path.isfile(device)  # noqa: PTH113 (Path.is_file raises for an overlong name)
    )


def find_target(target: str | os.PathLike[str] | Target) -> Target:
    """The target that a profile's name, a file or an ARN stands for.

    Only an ARN that no shipped profile has needs AWS.
    """
    if isinstance(target, Target):
        return target
    if not isinstance(target, str | os.PathLike):
        raise TypeError(f"target is {target!r}, but must be a profile's name, a file or an ARN.")
    if isinstance(target, str):
        name = target.strip()
        if name.lower() in shipped_profiles():
            return _read(shipped_profiles()[name.lower()])
        if name.lower().startswith("arn:"):
            return _of_arn(name)
        if not names_target(target) and os.sep not in target:
            raise ValueError(
                f"target is {target!r}, but must be a file, an ARN or one of "
                f"{', '.join(shipped_profiles())}." + did_you_mean(name, shipped_profiles())
            )
    return _read(Path(target).expanduser())


def live_target(reply: Mapping[str, Any], saved: Target) -> Target:
    """The device as GetDevice describes it now, with what only a profile knows.

    Documents leave out the fee for a task and some of AWS's quotas, so the higher fee and the
    tighter limits apply.
    """
    live = _parse_reply(reply, saved.name)
    known = [target for target in (live, saved, _shipped_with(saved.arn)) if target]
    return dataclasses.replace(
        live,
        max_shots=min(target.max_shots for target in known),
        max_gates=min((target.max_gates for target in known if target.max_gates), default=None),
        prices=dataclasses.replace(live.prices, task=max(target.prices.task for target in known)),
    )


def _read(path: Path) -> Target:
    try:
        text = read_text(path, _MAX_MEGABYTES)
        if text.lstrip().startswith("{") or path.suffix.lower() == ".json":
            return parse_document(parse_json_object(text), path.stem)
        return parse_profile(text, path.stem)
    except ValueError as error:
        raise ValueError(f"Cannot use {path} as a Braket target: {error}.") from error


def _shipped_with(arn: str | None) -> Target | None:
    targets = map(_read, shipped_profiles().values())
    return next((target for target in targets if target.arn == arn), None)


def _of_arn(arn: str) -> Target:
    check_arn(arn)
    if shipped := _shipped_with(arn):
        return shipped
    from pl_mastermind.devices.braket.submitting.service import Service

    return _parse_reply(Service(arn).describe_device(), arn)


def _parse_reply(reply: Mapping[str, Any], name: str) -> Target:
    try:
        return parse_document(reply, name)
    except ValueError as error:
        raise RunError(
            f"Cannot use {name} as Braket describes it: {error}. Choose another target."
        ) from error
