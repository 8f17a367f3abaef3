import re
import shutil
import subprocess
from pathlib import Path

import pytest
from synthetic import ensemble, spoil

import lrix
from lrix import report
from lrix._base.typeset import latex

ARCHIVES = sorted((Path(__file__).parents[2] / "catalogs" / "archives").glob("*.nc"))
needs_pdflatex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def complaints(paths, folder):
    """What pdflatex finds wrong with these tables in an article."""
    if subprocess.run(["kpsewhich", "booktabs.sty"], capture_output=True).returncode:
        pytest.skip("needs the LaTeX package booktabs")
    inputs = "".join(rf"\input{{{path.relative_to(folder).as_posix()}}}" for path in paths if path.suffix == ".tex")
    (folder / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,longtable}\setcounter{LTchunksize}{5000}"
        rf"\begin{{document}}{inputs}\end{{document}}"
    )
    run = subprocess.run(["pdflatex", "-interaction=batchmode", "-draftmode", "paper"], cwd=folder, capture_output=True)
    log = (folder / "paper.log").read_text(errors="replace")
    return re.findall(r"^!.*|^Overfull .hbox.*|^Missing character.*", log, re.MULTILINE) + ["failed"] * run.returncode


@needs_pdflatex
def test_every_table_of_every_bundled_study_fits_the_page(tmp_path):
    paths = [path for nc in ARCHIVES for path in report.export_tables(lrix.open_archive(nc), tmp_path / nc.stem)]
    assert len(paths) > 4 * len(ARCHIVES) > 0 and complaints(paths, tmp_path) == []


@needs_pdflatex
def test_any_title_name_and_dimension_fits_the_page(tmp_path):
    symbols = "".join(map(chr, [*range(33, 127), *range(161, 384), *range(0x391, 0x3CA), *range(0x2200, 0x2270)]))
    ds = ensemble({"W" * 70: 1, r"=[b]<i>$\x$_&θ": 2}, alpha=[2.0], mu=[1.0], tau=[0.1, 0.01, 0.001], seeds=6, times=3)
    ds = spoil(ds, seed=0, tau=0.1).drop_vars(["energy", "error_h1"])
    ds = ds.expand_dims({"a_long_name_for_a_width": [-1.234e-7, 2.0], "shape": ["50% & more", "[中]"]})
    paths = report.export_tables(ds.assign_attrs(title=f"α ≥ 2, Ω, θ {symbols}", python_schemes="W" * 70), tmp_path)
    assert complaints(paths, tmp_path) == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("θ ≥ Ω", r"$\theta$ $\geq$ $\Omega$"),
        ("Schro\u0308dinger", r"Schr\"{o}dinger"),
        ("H⁻¹, H^0.5, L∞, u₀", r"H$^{-1}$, H$^{0.5}$, L$^{\infty}$, u$_{0}$"),
        ("中", "{[}U+4E2D{]}"),
    ],
)
def test_unicode_becomes_latex(text, expected):
    assert latex(text) == expected
