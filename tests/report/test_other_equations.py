"""Summaries, pages and tables of equations other than the plain NLS."""

import html
import io

import numpy as np
import pandas as pd
import pytest
from rich.console import Console
from synthetic import at_start, ensemble, of_equation, system

from lrix import report
from lrix._base.variables import OUTGROWN
from lrix.report._formula import formula

ODD = "=my <b> & c_1 %"


def summary(ds):
    console = Console(file=io.StringIO(), width=80)
    report.print_summary(ds, console)
    return " ".join(console.file.getvalue().replace("•", "").split())


@pytest.fixture
def page(tmp_path):
    def write(ds):
        few = ds.isel(seed=slice(2), tau=slice(3)).drop_vars("error_h1", errors="ignore")
        return report.write_html(few, tmp_path / "page.html").read_text("utf-8")

    return write


def test_a_lossy_nls_has_a_course_and_no_drift(page):
    ds = of_equation("nls", mass=lambda d: 0 * d + np.exp(-d.time), attrs={"mu": "the function ramp"})
    assert "drift" not in report.tables(ds)
    text = summary(ds)
    assert "mass at t = 0 mass at t = 1" in text and "slri1 1.00 0.368" in text and "no invariant" in text
    assert "Distrust" not in text and "conserving" not in text
    text = page(ds)
    assert "The mass over time" in text and "the function ramp" in text and "Conservation" not in text


def test_tables_follow_the_invariants_alone():
    series = {"mean": lambda d: 1e-17 + 0 * d, "mass": lambda d: 1 + d, "peak": lambda d: 1 + d.time + d}
    ds = of_equation("kdv", ["mass", "mean"], attrs={"observables": "peak"}, mean_scale=at_start(1.0), **series)
    tables = report.tables(ds)
    assert set(tables["ranking"].metric) == {"error_l2", "error_h1", "mass_drift", "mean_drift"}
    assert set(tables["drift"].query("quantity == 'mean'").trend) == {"round-off"}
    assert "mean_off" not in tables["status"]


def test_a_zero_datum_has_a_report(page):
    zero = {"mass": lambda d: 0 * d, "mean": lambda d: 0 * d, "mean_scale": at_start(0.0)}
    assert "The drift of mean is absolute" in page(of_equation("kdv", ["mass", "mean"], **zero))


def test_names_stay_text(page, tmp_path):
    series = {ODD: lambda d: 1 + 10 * d, f"{ODD}_scale": at_start(1.0)}
    ds = of_equation("<i>kdv</i>", [ODD], by_user=True, attrs={"equation": "u_t = <u>"}, **series)
    assert f"The {ODD} of" in summary(ds) and "<i>kdv</i>: u_t = <u>;" in summary(ds)
    text = page(ds)
    assert f"ok, but {html.escape(ODD)} off by over 10%" in text
    assert not [tag for tag in ("<b>", "<i>", "<u>") if tag in text]
    report.export_tables(ds, tmp_path)
    assert set(pd.read_csv(tmp_path / "drift.csv").quantity) == {f"'{ODD}"}
    assert f"'{ODD}_off" in pd.read_csv(tmp_path / "status.csv")
    assert r"=my $<$b$>$ \& c\_1 \%" in (tmp_path / "drift.tex").read_text()


def test_a_system_shows_each_component(page):
    text = page(system())
    assert "error of the component b alone" in text and "|a|² and b of one member" in text
    assert "alone" not in summary(system())
    assert "The errors are those of b alone" in summary(system().sel(component="b"))


def test_an_outgrown_grid_comes_first(page):
    ds = ensemble(alpha=[2.0], mu=[1.0]).drop_vars("energy")
    ds["message"].loc[{"scheme": "slri1", "seed": 0}] = f"{OUTGROWN} at t"
    assert "Distrust In 7 of 112 members the solution has outgrown its grid" in summary(ds)
    assert "more points" in page(ds).partition("<h2")[0]
    assert "outgrown" not in summary(ds.sel(seed=[1, 2]))


def test_a_users_scheme_that_stalls_is_told(page):
    ds = of_equation("mine", orders={"wrong": 0, "lie": 1}, attrs={"user_schemes": "wrong"})
    assert "The error of wrong does not fall with τ" in summary(ds)
    assert "lrix.Equation" in page(ds.assign(error_l2=ds.error_l2.where(ds.scheme == "lie", 3.2))).partition("<h2")[0]


def test_an_error_as_large_as_the_solution_is_no_target():
    ds = of_equation("ks", orders={"a": 0, "b": 0, "c": 2}, l2=lambda d: 1 + 0 * d)
    assert set(report.tables(ds)["cost"].query("norm == 'l2'").target) == {1e-4}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("u_t + u_xxx = mu u u_x", "uₜ + uₓₓₓ = μuuₓ"),
        ("i u_t = P(k) u + V(x, t) u + mu(t) |u|^4 u", "i uₜ = P(k)u + V(x, t)u + μ(t)|u|⁴u"),
        ("u_t = sin(u)", None),
        ("u < 1", None),
    ],
)
def test_formula(text, expected):
    assert getattr(formula(text), "unicode", None) == expected
