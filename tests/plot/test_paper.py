"""Figures as a journal needs them: any font, LaTeX, the user's settings and a column's width."""

import itertools
import math
import shutil
import subprocess

import matplotlib
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from synthetic import ensemble

import lrix
from lrix import LrixError, plot

ODD = r"θ_$\x$ 5% <{#}>"
SCHEMES = [name for name, scheme in lrix.schemes().items() if scheme.source != "user"]


def demanding():
    """Greek, a minus, a raised index, a dagger and a name full of TeX's special characters."""
    ds = ensemble({ODD: 1, "slri1": 2}, alpha=[2.0], mu=[-1.0], seeds=3, times=3).rename(error_h1="error_linf")
    return ds.assign_attrs(python_schemes=ODD)


def looks(ax, names):
    lines = {line.get_label(): line for line in ax.lines}
    return [(to_rgb(lines[n].get_color()), lines[n].get_marker(), lines[n].get_linestyle()) for n in names]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_pgf_compiles_under_pdflatex(tmp_path):
    if subprocess.run(["kpsewhich", "pgf.sty", "underscore.sty"], capture_output=True).returncode:
        pytest.skip("needs the LaTeX packages pgf and underscore")
    with matplotlib.rc_context({"pgf.texsystem": "pdflatex"}):
        plot.work_precision(demanding(), "linf", fig=Figure()).savefig(tmp_path / "figure.pgf")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{pgf,underscore}\def\mathdefault#1{#1}"
        r"\begin{document}\input{figure.pgf}\end{document}"
    )
    assert (tmp_path / "figure.pgf").read_text(encoding="utf-8").isascii()
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, check=True, capture_output=True, input=b"")


@pytest.mark.filterwarnings("error:Glyph", "ignore:cmr10 font should")
def test_computer_modern_has_every_glyph(caplog):
    well = xr.Dataset({"potential": ("x", [0, -4.0, 0])}, {"x": [-1, 0, 1]})
    with matplotlib.rc_context({"font.family": "cmr10", "mathtext.fontset": "cm"}):
        for figure in (plot.work_precision(demanding(), "linf", fig=Figure()), plot.potential(well, fig=Figure())):
            FigureCanvasAgg(figure).draw()
    assert "glyph" not in caplog.text


def test_settings_are_respected():
    settings = {"figure.figsize": (3.4, 3), "lines.linewidth": 0.7, "lines.markersize": 2, "axes.titlesize": 5}
    with matplotlib.rc_context(settings | {"axes.grid": False, "legend.fontsize": 6, "axes.facecolor": "black"}):
        figure = plot.convergence(demanding().assign(reference_error_l2=2e-7), fig=Figure())
    [ax] = figure.axes
    lines = {line.get_label(): line for line in ax.lines}
    assert tuple(figure.get_size_inches()) == pytest.approx((3.4, 3))
    assert (lines["slri1"].get_linewidth(), lines["slri1"].get_markersize(), ax.title.get_size()) == (0.7, 2, 5)
    assert to_hex(lines["not fitted"].get_markerfacecolor()) == "#000000"
    assert {text.get_size() for legend in figure.legends for text in legend.get_texts()} == {6}
    assert ax.spines["top"].get_visible() and not ax.get_xgridlines()[0].get_visible()


@pytest.mark.parametrize(("draw", "size"), [(plot.work_precision, 10), (plot.drift_distribution, 8)])
def test_nothing_is_cut_off_or_overlaps_at_a_columns_width(draw, size):
    ds = ensemble(dict.fromkeys(SCHEMES, 1), alpha=[1.0, 2.0], mu=[-1.0], seeds=2, times=2)
    with matplotlib.rc_context({"font.size": size}):
        figure = draw(ds.expand_dims(a_long_parameter=[0.12345]), fig=Figure(), width=3.4)
        renderer = FigureCanvasAgg(figure).get_renderer()
        boxes = [part.get_tightbbox(renderer) for part in (*figure.axes, *figure.legends)]
    assert figure.get_figwidth() == 3.4 and all(ax.bbox.width > 2.2 * figure.dpi for ax in figure.axes)
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_width_goes_with_a_figure():
    with pytest.raises(LrixError, match="width"):
        plot.drift(demanding(), ax=Figure().add_subplot(), width=3)
    with pytest.raises(LrixError, match="width"):
        plot.drift(demanding(), fig=Figure(), width=-3)


def test_no_two_schemes_look_alike():
    names = [*SCHEMES, "detuned_lri1", "symmetrised_lie", *(f"mine{n}" for n in range(12))]
    ds = ensemble(dict.fromkeys(names, 1), alpha=[2.0], mu=[1.0], seeds=1, times=2)
    drawn = looks(plot.drift(ds, ax=Figure().add_subplot()), names)
    for (colour, *shape), (other_colour, *other_shape) in itertools.combinations(drawn, 2):
        assert shape != other_shape or math.dist(colour, other_colour) > 0.25
    assert len({look[0] for look in drawn[: len(SCHEMES)]}) == len(SCHEMES)
    assert [to_rgb(colour) for colour in plot.palette(names).values()] == [look[0] for look in drawn]
    assert len(set(plot.palette(names[-6:]).values())) == 6
    assert all(plot.palette(name)[name] == plot.palette(names)[name] for name in SCHEMES)


def test_the_cheapest_of_a_crowd_are_named():
    names = [f"s{n}" for n in range(13)]
    ds = ensemble(dict.fromkeys(names, 1) | {"s12": 3}, alpha=[2.0], mu=[1.0], seeds=1, times=2, noise=0)
    ax = plot.work_precision(ds, ax=Figure().add_subplot())
    assert [text.get_text() for text in ax.texts] == ["s12", "s0"]  # the steepest, and the one with the cheapest step


def test_dimensions_of_any_name_and_kind_make_panels():
    one = ensemble(alpha=[2.0], mu=[1.0], seeds=2, times=3)
    ds = xr.concat([one, one], pd.Index(["a", "b"], name="error")).expand_dims(unlabelled=2)
    titles = [ax.get_title().replace("\n", " ") for ax in plot.convergence(ds, fig=Figure()).axes]
    assert len(set(titles)) == 4 and "= b, unlabelled = 1" in titles[-1]
    assert np.unique([ax.get_title() for ax in plot.observable(ds, "mass", fig=Figure()).axes]).size == 4
