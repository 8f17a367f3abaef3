"""What the summary and the page say first, and what they mark."""

import io
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from rich.console import Console
from synthetic import ensemble, spoil

from lrix import LrixError, analysis, report

SHORT = "too short to tell"


def study(orders=None, **options):
    return ensemble(orders, **{"alpha": [2.0], "mu": [1.0], "noise": 0} | options).drop_vars(["energy", "error_h1"])


def summary(ds):
    console = Console(file=io.StringIO(), width=200)
    report.print_summary(ds, console)
    assert max(map(len, console.file.getvalue().splitlines())) <= 80
    return " ".join(console.file.getvalue().replace("•", "").split())


def test_summary_opens_with_the_answer():
    # slri1 has the error τ² and costs 2e-5/τ seconds, so it reaches 1e-3 in 2e-5/√1e-3 = 0.63 ms.
    assert summary(study()).startswith(
        "Accuracy slri1 is the most accurate, with an L² error of 1.0e-6 at τ = 0.001. "
        "The order of convergence is 1.00 for lri1 and 2.00 for slri1. "
        "Cost slri1 is the cheapest: it reaches an L² error of 1e-3 in 0.63 ms of CPU time. "
        "Conservation slri1 keeps the mass best, with a drift of 9.9e-7 at τ = 0.001. "  # τ² max |sin 40t|
        "In the run to t = 1 at τ = 0.001, the drift of the mass stays bounded with slri1, and grows with lri1."
    )


def test_the_most_accurate_is_judged_where_the_winner_is_resolved():
    ds = study()
    ds["error_l2"].loc[{"scheme": "lri1"}] += 0.05 * ds.time  # a rival's floor does not matter
    assert "an L² error of 1.0e-6 at τ = 0.001." in summary(ds)
    assert "an L² error of 1.6e-5 at τ = 0.004." in summary(ds.assign(reference_error_l2=1e-6))


def test_a_lead_of_three_percent_is_a_tie():
    ds = study({"sa": 2, "sb": 2, "sc": 2})
    ds["cpu_time"] = xr.DataArray([1, 1.03, 2], dims="scheme") / ds.tau * xr.ones_like(ds.t_valid)
    assert "sa and sb tie as the cheapest: they reach" in summary(ds)
    assert report.tables(ds)["cost"].best.tolist() == [True, True, False]


def test_where_the_cells_differ_a_table_follows():
    ds = study({"sa": 2, "sb": 2}, alpha=[1.0, 2.0, 2.5, 3.0], mu=[-1.0, 1.0])
    ds["error_l2"].loc[{"scheme": "sa", "alpha": 3}] *= 0.25
    ds["error_l2"].loc[{"scheme": "sb", "alpha": [1, 2, 2.5]}] *= 0.5
    few = "at τ = 0.001 depends on α. α most accurate L² error 2 sb 5.0e-7 3 sa 2.5e-7"
    assert few in summary(ds.sel(alpha=[2, 3], mu=1))
    assert "α most accurate L² error 1 to 2.5 sb 5.0e-7 3 sa 2.5e-7" in summary(ds)
    ds["error_l2"].loc[{"scheme": "sa", "alpha": 1, "mu": 1}] *= 0.5
    assert "cells of 8 most accurate L² error 5 sb 5.0e-7 2 sa 2.5e-7 1 sa and sb 5.0e-7" in summary(ds)


def test_drifts_at_round_off_are_named_and_not_ranked():
    ds = study({"sa": 2, "sb": 2, "sc": 6, "sd": 7})  # the last two reach round-off at the smaller steps
    ds["mass"].loc[{"scheme": "sa"}] = 1 + 1e-15 * ds.time
    assert "sa keeps the mass to round-off. Of the others, sd keeps it best, with a drift of 1.3e-12 at τ = 0.02." in (
        summary(ds)
    )
    assert "Conservation All schemes keep the mass to round-off. i" in summary(
        ds.assign(mass=1 + 0 * ds.mass).assign_attrs(equation="i")
    )


def test_a_drift_that_has_saturated_is_not_called_bounded():
    ds = study({"sa": 2, "sb": 2}, tau=[0.01])
    ds["mass"].loc[{"scheme": "sb"}] = 1 + 50 * (ds.time > 0)
    assert "stays bounded with sa, and exceeds 10% with sb." in summary(ds)


def test_a_star_changes_a_conclusion_and_says_why():
    ds = study({"sa": 2, "sb": 2, "sc": 2})
    assert "*" not in summary(ds.assign(reference_error_l2=1e-6))  # errors that are left out at a floor
    ds["error_l2"].loc[{"scheme": "sb"}] = np.minimum(ds.tau, 100 * ds.tau**2) * ds.time
    text = summary(ds)
    assert "]* sc" in text and "* No single order" in text and "from 1.00 to 2.00 for sb in L²" in text
    text = summary(spoil(ds, scheme="sc", tau=0.1, seed=0))
    assert "]*a sc 2.00 [2.00, 2.00]*b" in text and "*a No single order" in text and "*b Members diverged" in text


def test_a_mass_off_by_a_tenth_is_told():
    ds = study(tau=[0.01])
    ds["mass"].loc[{"scheme": "lri1", "seed": 0, "time": 0.5}] = 1.09
    assert "off by" not in summary(ds)
    ds["mass"].loc[{"scheme": "lri1", "seed": 1, "time": 0.5}] = 19
    assert "1 of 16 members is off by more than 10%, although the status is ok (lri1: 1)" in summary(ds)
    assert report.tables(ds)["status"].mass_off.tolist() == [1, 0]


@pytest.fixture(scope="module")
def doubtful():
    """Archives joined by hand over `norm`, with all that a reader should distrust."""
    one = study({"mine": 1, "slri1": 2}, times=2).sel(tau=[0.1, 0.05, 0.02])
    one = one.assign(low_error_l2=one.tau * one.time * xr.ones_like(one.mass))
    ds = xr.concat([one, one], pd.Index([1.0, 2.5], name="norm"))
    ds["mass"].loc[{"scheme": "mine", "seed": 0, "norm": 1, "tau": 0.02, "time": 1}] = 2
    return ds.assign(potential=xr.DataArray([0, -4.0, 0], {"x": [-1, 0, 1]})).assign_attrs(
        equation="i u_t = -Laplacian(u) + V u + mu |u|^4 u",
        python_schemes="mine",
        reference_note="The reference met round-off.",
        points=[64, 128],
    )


DOUBTS = ("2 of 4 orders may be artefacts", "2.00]‡", "mine† ran in Python", "compiled=True", "met round-off", "10%")


def test_summary_marks_what_to_distrust(doubtful):
    text = summary(doubtful)
    assert [words for words in (*DOUBTS, "i uₜ = −Δu + Vu + μ|u|⁴u; 2D, 64 × 128 points") if words not in text] == []


def test_page_opens_with_the_answer_and_marks_what_to_distrust(doubtful, tmp_path):
    page = report.write_html(doubtful, tmp_path / "page.html").read_text(encoding="utf-8")
    order = ["<math>", "<mi>V</mi>", "Accuracy", "What to distrust", "<h2", "The potential V.", "<dt>Grid"]
    assert sorted(order, key=page.index) == order and "Laplacian" not in page
    assert [words for words in DOUBTS if words not in page] == []
    assert re.search(r"<td>mine</td>.*\d†</td>", page) and not re.search(r"<td>slri1</td>.*†", page)


def test_too_short_to_tell_reaches_the_reader(tmp_path):
    ds = study(tau=[0.01], seeds=1)[["mass"]]
    ds = ds.assign(kinetic_energy=0 * ds.mass, energy=0.15 + 0 * ds.mass)  # four nonlinear times last until t = 27
    page = report.write_html(ds, tmp_path / "page.html").read_text(encoding="utf-8")
    for text in (summary(ds), page):
        assert f"The run is {SHORT} whether a drift grows, in 2 of 4 cases. Take t_end = 30 or more." in text
    assert f"The mass of lri1 drifts by 0.010: the run is {SHORT} whether it grows." in page


@pytest.mark.parametrize("name", ["norm", "target", "order", "n_modes", "x_low"])
def test_a_dimension_of_any_name_keeps_its_own_column(name, tmp_path):
    parts = [study(), study({"lri1": 3, "slri1": 2})]
    ds = xr.concat(parts, pd.Index([0.0, 7.5], name=name))
    report.export_tables(ds, tmp_path)
    orders, cost = (pd.read_csv(tmp_path / f"{table}.csv") for table in ("orders", "cost"))
    column = name if name in ("n_modes", "x_low") else f"{name}_"
    assert orders.set_index(["norm", "scheme", column]).order["l2", "lri1", 7.5] == pytest.approx(3)
    for part, (_, rows) in zip(parts, cost.groupby(column), strict=True):
        np.testing.assert_allclose(rows.cpu_time, analysis.cost_to_reach(part, rows.target.iloc[0]).cpu_time.squeeze())
    assert "$7.5$" in (tmp_path / "orders.tex").read_text()


def test_a_label_that_stands_twice_is_refused():
    with pytest.raises(LrixError, match="norm has a label twice"):
        report.tables(xr.concat([study()] * 2, pd.Index([1, 1], name="norm")))


def test_many_cells_make_a_short_summary():
    ds = study(alpha=[1.0, 2.0], seeds=2, times=2).expand_dims(width=np.arange(30.0))
    text = summary(ds.assign(error_l2=ds.error_l2 * ds.tau ** (ds.width / 29)))
    assert "in L² (range over width) scheme α = 1 α = 2" in text and "lri1 1.00 to 2.00" in text
    assert len(text) < 1500


def test_resolutions_norms_and_observables(tmp_path):
    ds = study(tau=[0.01], times=2).expand_dims(resolution=[64, 128, 256]).drop_vars("reference_error_l2")
    ds = ds.assign({"error_h0.5": ds.error_l2 / ds.resolution**1.5, "peak": 3 * ds.mass}).drop_vars(
        ["error_l2", "mass"]
    )
    ds.attrs["observables"] = "peak"
    np.testing.assert_allclose(report.tables(ds)["spatial_orders"].order, 1.5)
    assert "order in H^0.5" in summary(ds) and "peak drift" in summary(ds)
    page = report.write_html(ds, tmp_path / "page.html").read_text(encoding="utf-8")
    assert "H<sup>0.5</sup> error against the resolution" in page and "The observable peak over time" in page
