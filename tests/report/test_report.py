import base64
import html
import io
import re
import xml.etree.ElementTree as ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from rich.console import Console
from synthetic import ensemble, spoil

import lrix
from lrix import LrixError, analysis, report

NAME, TITLE = r"=[b]<i>$\x$_&", r"<script>50% of $a_1$ & {b}</script>"


def small(**options):
    return ensemble(**{"alpha": [2.0], "mu": [1.0]} | options)


def lean(**options):
    """One norm and one quantity, for fewer pictures."""
    return small(**options).drop_vars(["energy", "error_h1"])


def summary(ds):
    console = Console(file=io.StringIO(), width=200)
    report.print_summary(ds, console)
    return console.file.getvalue()


def unwrapped(text):
    return " ".join(text.split())


def prose(page):
    return html.unescape(re.sub(r"<[^>]*>", "", page))


def test_page_is_self_contained_and_gives_verdicts(tmp_path):
    figures = pyplot.get_fignums()
    path = report.write_html(small(alpha=[2.0, 3.0], noise=0, times=101), tmp_path / "new" / "study.html")
    page = path.read_text(encoding="utf-8")
    assert list(path.parent.iterdir()) == [path] and pyplot.get_fignums() == figures
    links = re.findall(r'(?:src|href)="([^"]*)"', page)
    pictures = [link.removeprefix("data:image/svg+xml;base64,") for link in links if not link.startswith("#")]
    assert page.count("<figure") == 8 and page.count('alt="Panel') == 15
    assert all(ElementTree.fromstring(base64.b64decode(picture)).tag.endswith("svg") for picture in pictures)
    for sentence in (
        "In L², slri1 has order 2.00 at α = 2 and 2.00 at α = 3.",
        "The mass of lri1 drifts by 1.0e-3: it grows.",
        "The energy of slri1 drifts by 3.0e-6: it stays bounded.",
        "The L² error of slri1 is 1.0e-3 times that of lri1. It is significantly smaller in 2 of 2 cells.",
        "slri1 keeps the mass best at every α, with a drift of 1.0e-6 at τ = 0.001.",
        "t_end = 1.0",
    ):
        assert sentence in prose(page)


def in_space(*points):
    ds = lean().isel(tau=[0]).drop_vars("error_l2")
    field = np.random.default_rng(0).normal(size=points) + 1j
    return ds.assign(u_final=(tuple("xyz"[: len(points)]), field))


CASES = {
    "unfinished": (lambda: spoil(lean(), "pending", scheme="slri1"), "56 of 112 members are pending"),
    "not begun": (lambda: spoil(lean(), "pending"), "112 of 112 members are pending"),
    "all diverged": (lambda: spoil(lean()), "112 of 112 members diverged"),
    "failed": (lambda: spoil(lean(), "failed", seed=0).assign(message="it broke"), "says: it broke"),
    "one seed": (lambda: lean(seeds=1, times=2), "no intervals and no tests"),
    "not random": (lambda: lean().isel(alpha=0, seed=0, drop=True), "no intervals and no tests"),
    "no reference": (lambda: lean().drop_vars("error_l2").sel(tau=0.01), "drift"),
    "bare": (lambda: lean()[["error_l2"]].isel(scheme=0, alpha=0, mu=0, time=-1, drop=True).drop_attrs(), "order"),
    "2D": (lambda: in_space(8, 6), "drift"),
    "3D": (lambda: in_space(4, 4, 4).chunk(), "drift"),
    "solve": (lambda: lrix.solve(np.exp(np.cos(lrix.Grid(16).nodes[0])), tau=0.01, t_end=0.2), "slri1"),
}


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("case", CASES)
def test_any_dataset_has_a_report(case, tmp_path):
    make, phrase = CASES[case]
    ds = make()
    for text in (
        prose(report.write_html(ds, tmp_path / "page.html").read_text(encoding="utf-8")),
        unwrapped(summary(ds)),
    ):
        assert phrase in text
        assert not re.search(r"\b(nan|inf|None)\b", text)


def test_verdict_admits_a_missed_proof_and_too_few_seeds(tmp_path):
    ds = spoil(lean(orders={"lri1": 1, "slri1": 1}, seeds=4), scheme="slri1", tau=0.1)
    page = report.write_html(ds, tmp_path / "page.html")
    text = prose(page.read_text(encoding="utf-8"))
    assert "below the proven order in 1 of 1 cell. The table qualifies 1 fit with a note." in text
    assert "too few seeds to test this: it takes 6" in text


def test_tables_hold_the_numbers_of_the_analysis():
    ds = ensemble()
    tables = report.tables(ds)
    assert list(tables) == ["status", "orders", "drift", "comparisons", "ranking", "work_precision", "cost"]
    orders = tables["orders"].query("norm == 'h1'")
    np.testing.assert_array_equal(orders.order_low, analysis.convergence_order(ds, "h1").order_low.values.ravel())
    ratios = tables["comparisons"].query("metric == 'energy_drift'")
    expected = analysis.compare(ds.sel(tau=0.001), "slri1", "lri1", "energy_drift")
    np.testing.assert_array_equal(
        ratios[["ratio", "p_value"]].T, [expected[n].values.ravel() for n in ("ratio", "p_value")]
    )
    assert list(report.tables(ds[["mass"]].sel(scheme="lri1"))) == ["status", "drift"]


def test_errors_are_compared_above_the_floor():
    comparisons = report.tables(small(noise=0).assign(reference_error_l2=1e-6))["comparisons"]
    assert comparisons.set_index("metric").tau[["error_l2", "mass_drift"]].tolist() == [0.004, 0.001]


def test_export_keeps_every_digit_in_csv_and_rounds_in_latex(tmp_path):
    ds = small()
    tables, paths = report.tables(ds), report.export_tables(ds, tmp_path)
    assert {path.name for path in paths} == {f"{name}.{kind}" for name in tables for kind in ("csv", "tex")}
    orders = pd.read_csv(tmp_path / "orders.csv", dtype={"order": str}).astype({"order": float})
    np.testing.assert_array_equal(orders.order, tables["orders"].order)
    first = orders.iloc[0]
    assert f"${first.order:.2f}$ {{[}}${first.order_low:.2f}$" in (tmp_path / "orders.tex").read_text()
    for path in tmp_path.glob("*.tex"):
        assert len({line.count(" & ") for line in path.read_text(encoding="ascii").splitlines()} - {0}) == 1


def test_names_and_titles_stay_text(tmp_path):
    ds = lean(orders={NAME: 1, "slri1": 2}).assign_attrs(title=TITLE, study=TITLE)
    page = report.write_html(ds, tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<script" not in page and "<i>" not in page
    assert NAME in prose(page) and TITLE in prose(page) and NAME in summary(ds)
    report.export_tables(ds, tmp_path)
    assert pd.read_csv(tmp_path / "status.csv").scheme[0] == f"'{NAME}"
    latex = (tmp_path / "status.tex").read_text()
    assert r"50\% of \$a\_1\$ \& \{b\}" in latex
    assert r"={[}b{]}$<$i$>$\$\textbackslash{}x\$\_\&" in latex.replace(r"\allowbreak{}", "")


def test_summary_fits_80_columns_and_tells_what_was_left_out():
    ds = ensemble({"snrlri1": 1, "slri1": 2}, alpha=[5 / 3, 3.0], noise=0)
    text = summary(spoil(ds, scheme="slri1", tau=0.1, seed=0))
    assert max(map(len, text.splitlines())) <= 80
    assert re.search(r"slri1 +3 +-1 +2\.00 \[2\.00, 2\.00\]\* +2\.00 +2\.00 \[2\.00, 2\.00\]\* +1\.50", text)
    assert "L² fits: 4 diverged or failed" in text and "4 of 448 members diverged (slri1: 4)" in text


def test_failed_write_leaves_nothing_behind(tmp_path):
    ds = small()[["status"]]
    (tmp_path / "page.html").mkdir()
    with pytest.raises(LrixError, match="Cannot write"):
        report.write_html(ds, tmp_path / "page.html")
    with pytest.raises(LrixError, match="archive"):
        report.write_html(ds, tmp_path / "study.nc")
    assert [path.name for path in tmp_path.iterdir()] == ["page.html"]
