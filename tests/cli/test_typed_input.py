"""Secrets and numbers as people type and save them."""

import json
import math
import shlex

import pytest
from typer.testing import CliRunner

import pl_mastermind as mm
from pl_mastermind.cli import app, typed_numbers

QUICK = " --device mastermind.qubit"


def run(arguments, text=None):
    return CliRunner().invoke(app, shlex.split(arguments), text, catch_exceptions=False)


def secret_of(arguments, text=None):
    result = run(f"solve {arguments} --json{QUICK}", text)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)["secret"]


@pytest.mark.parametrize(
    "typed",
    [
        *("3:0:5:2", "3|0|5|2", "| 3 | 0 | 5 | 2 |", "3–0–5–2", "3 — 0 — 5 — 2", "3、0、5、2"),
        *("３，０，５，２", "🟡🔴🟣🔵", "🟨 🟥 🟪 🟦", "💛❤️💜💙", "yellow:red:purple:blue"),
        "[3 Y] [0 R] [5 P] [2 B]",
        "Found        [3 Y] [0 R]?[5 P] [2 B]  solved",
    ],
)
def test_further_ways_to_write_the_board_game(typed):
    assert mm.parse_code(typed, 6) == (3, 0, 5, 2)


@pytest.mark.parametrize(
    ("typed", "palette", "code"),
    [
        ("ACDF", "letters", (0, 2, 3, 5)),
        ("b, c, b", "Letters", (1, 2, 1)),
        ("rot Grün ROT", "rot,grün,gelb", (0, 1, 0)),
        ("dark blue", ["light blue", "dark blue"], (1,)),
        ("dark blue, light blue", ["light blue", "dark blue"], (1, 0)),
        ("KWR", "WKR", (1, 0, 2)),
        ("🐶🐱", "🐱🐶", (1, 0)),
        (["gray", 0], ("pink", "grey"), (1, 0)),
    ],
)
def test_palettes(typed, palette, code):
    assert mm.parse_code(typed, palette=palette) == code


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("black white red blue", "[4 black] [5 white] [0 red] [2 blue]"),
        ("RGBW", "[0 red] [1 green] [2 blue] [5 white]"),
        ("brown B pink gray grey", "[3 brown] [2 blue] [4 pink] [5 grey] [5 grey]"),
        ("⚫⚪🔴🟣", "[3 black] [4 white] [0 red] [5 purple]"),
        ("violet 6 --one-based", "[5 violet] [6 purple]"),
        ("ACDF --palette letters", "[0 A] [2 C] [3 D] [5 F]"),
        ("'[b]' x --palette x,y,[b]", "[2 [b]] [0 x]"),
    ],
)
def test_the_board_shows_the_users_names(typed, shown):
    assert f"Found        {shown}  solved" in run(f"solve {typed}{QUICK}").stdout


def test_a_palette_of_ones_own_sets_the_colors_unless_they_are_given():
    for option, colors in (("", 3), ("-k 6", 6)):
        result = run(f"solve a b --palette a,b,c {option} --json")
        assert json.loads(result.stdout)["colors"] == colors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve ACDF", "--palette letters"),
        ("solve '[4 Y] [1 R]'", "--one-based"),
        ("solve black white pink -k 2", "3 different colours, but the game has 2"),
        ("solve a --palette a,b,A", "has 'a' 2 times"),
        ("solve a --palette leters", "palette must be 'letters'"),
        (
            "solve b --palette blue,black",
            "'b' in the secret is not a colour: it could be blue or black",
        ),
        ("solve 21 --strategy grover", "hunziker-meyer"),
        ("solve --file missing.txt", "cannot read a secret from missing.txt"),
        ("solve 21 --file x", "not both"),
        ("solve --file -", "the input: it is empty"),
        ("solve --random -n 2.5", "whole number"),
        ("solve 21 --shots 1.000", "whole number"),
        ("solve 21 --max-cost 1,000", "US dollars"),
        ("sweep s.csv --offset 0:0.05:0.2", "first:last:step"),
    ],
)
def test_what_is_ambiguous_names_the_option(arguments, message):
    result = run(arguments)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    "saved",
    [
        b"3052\n",
        "3,0,5,2,,\r\n,,,,,\r\n".encode("utf-8-sig"),
        "secret\r\n3\r\n0\r\n\r\n5\r\n2\r\n".encode("utf-16"),
        b'sep=;\n# mine\n"3";"0";"5";"2"\n',
        b'{"device": "x", "secret": [3, 0, 5, 2]}',
    ],
)
def test_a_secret_in_a_file_or_a_pipe(saved, tmp_path):
    (tmp_path / "secret.txt").write_bytes(saved)
    assert (
        secret_of(f"--file {tmp_path}/secret.txt") == [3, 0, 5, 2] == secret_of("--file -", saved)
    )


@pytest.mark.parametrize(
    ("reader", "spellings", "value"),
    [
        ("whole", ["1e6", "1,000,000", "1_000_000", "10^6", "10**6", "10⁶", "1 000 000"], 10**6),
        ("real", ["pi/2", "π/2", "0.5*pi", "2pi/4", "90°", "90 deg"], math.pi / 2),
        ("real", ["-10%", "−0.1", "-0,1", "-1/10", "-1e-1"], -0.1),
        ("amount", ["$2.50", "2,50", "2.5 USD"], 2.5),
    ],
)
def test_numbers(reader, spellings, value):
    for text in spellings:
        assert getattr(typed_numbers, reader)(text) == pytest.approx(value, rel=1e-15)


def test_a_failed_cell_is_not_skipped():
    assert "'#N/A' in the secret is not a colour" in run("solve -", "3\n#N/A\n5\n").stderr


def test_options_take_such_numbers(tmp_path):
    assert len(secret_of("--random -n 1e3")) == 1000
    fit = json.loads(run("learn 1 -k 3 --start pi/2 --over-rotation 10% --json").stdout)
    assert (fit["history"][0]["phases"], fit["over_rotation"]) == ([math.pi / 2], 0.1)
    result = run(f"sweep {tmp_path}/s.csv -n 1 -k 2:2 --offset 0:0.15:0.05 --json{QUICK}")
    assert [row["offset"] for row in json.loads(result.stdout)["rows"]] == [0, 0.05, 0.1, 0.15]
