import sys
import warnings

import pytest
from support import BUILT_IN, python

import lrix
from lrix._cli import main
from lrix._cli.showing import study_line

SMALL = """
title = "[red]mine"
scheme = ["lri1", "slri1"]
alpha = 3
seed = { count = 3 }
tau = [0.02, 0.01, 0.005]
t_end = 1
grid = 32
reference = { scheme = "slri2", tau = 1e-4 }
"""


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run `lrix ...` in an empty folder, and return its exit code or message, and its output."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "small.toml").write_text(SMALL)

    def call(line):
        monkeypatch.setattr(sys, "argv", ["lrix", *line.split()])
        with warnings.catch_warnings(), pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, capsys.readouterr().out

    return call


def test_run_info_report_and_index(cli, tmp_path):
    code, out = cli("run small.toml --workers 1")
    order = lrix.analysis.convergence_order(lrix.open_archive("small.nc")).order.sel(scheme="slri1").item()
    assert (code, f"{order:.2f} [" in out, "drift" in out) == (0, True, True)
    assert "[red]mine" in (tmp_path / "small.html").read_text("utf-8")
    assert all(text in cli("info small.nc")[1] for text in ("[red]mine", "18: 18 ok"))
    assert "0 members" in cli("run small.nc --dry-run")[1]
    assert cli("report small.nc --tables tables")[0] == 0
    assert (tmp_path / "tables" / "orders.csv").exists()
    assert "catalog.yaml" in cli("index .")[1]
    (tmp_path / "small.html").write_text("my own page")
    assert "left alone" in cli("report small.nc")[0]


def test_confirm(cli, tmp_path):
    (tmp_path / "rough.toml").write_text(SMALL.replace("alpha = 3", "alpha = 1"))
    assert "lrix confirm rough.nc" in cli("run rough.toml --no-report")[1]
    code, out = cli("confirm rough.nc --factor 8")
    assert code == 0 and "256 points" in out and "→" in (tmp_path / "rough.html").read_text("utf-8")
    assert ".finer" not in cli("index .")[1] + (tmp_path / "catalog.yaml").read_text()


def test_info_shows_every_axis_and_that_two_counts_are_one_grid(cli):
    keys = {"scheme": "lri1", "tau": 0.1, "t_end": 0.1, "grid": [8, 16], "initial": "plane_wave", "reference": "exact"}
    study = lrix.Study(**keys, parameters={"amplitude": [0.5, 0.25]})
    assert study_line(study).startswith("2 members (2 amplitude) in 2D, 8 × 16 points")
    lrix.run(study, archive="a.nc", progress=False)
    shown = " ".join(cli("info a.nc")[1].split())
    assert all(text in shown for text in ("2D, 8 × 16 points", "amplitude 0.5, 0.25", "the exact solution"))


def test_a_dry_run_counts_and_writes_nothing(cli, tmp_path):
    out = cli("run small.toml --dry-run")[1]
    assert "18 members, and 3 references" in out
    assert f"{6 * 350 + 3 * 15_000:,}" in out
    assert [path.name for path in tmp_path.iterdir()] == ["small.toml"]


def test_new_writes_a_study_that_reads(cli):
    assert cli("new")[0] == cli("new mine --from quickstart")[0] == 0
    assert lrix.Study.from_file("study.toml").reference.auto
    assert lrix.Study.from_file("mine.toml") == lrix.Study.from_file("quickstart")
    assert "exists already" in cli("new")[0]


def test_list(cli):
    first_words = {line.split()[0] for line in cli("list")[1].splitlines() if line.strip()}
    assert {*BUILT_IN, "quickstart", "paper-long-time"} <= first_words


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run quickstrat", "Did you mean 'quickstart'"),
        ("run small.toml --workers 0", "workers = 0"),
        ("run small.toml --out .", "is a folder"),
        ("run small.toml --out small.toml --overwrite", "study file itself"),
        ("run small.toml --out small.toml/a.nc", "small.toml"),
        ("run small.toml --scheduler-file small.toml", "not a scheduler file"),
        ("run small.toml --scheduler absent.json", "No such file"),
        ("run small.toml --scheduler a.json --workers 2", "only one"),
        ("info small.toml", "not an lrix archive"),
        ("report absent.nc", "no archive"),
    ],
)
def test_mistakes_get_a_plain_message(cli, line, message):
    code, _ = cli(line)
    assert code.startswith("error: ")
    assert message in code


def test_import_and_help_load_nothing_heavy():
    script = "import sys, lrix._cli; print({'numpy', 'dask', 'numba', 'seaborn', 'xarray'} & set(sys.modules))"
    assert python("-c", script).stdout == "set()\n"
