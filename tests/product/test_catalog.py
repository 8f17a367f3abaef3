import shutil

import numpy as np
import pytest
import yaml
from support import ROOT

import lrix
from lrix._study.reading.study_file import bundled_studies


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "tests" / "fixtures" / "format1", tmp_path / "mine" / "runs")
    return tmp_path / "mine"


def test_index_and_search(folder):
    (folder / "other.nc").write_text("not an archive")
    with pytest.warns(lrix.LrixWarning, match="leaves out .*other.nc"):
        table = lrix.catalog.index(folder)
    assert table.pending.gt(0).to_dict() == {"datum": False, "finished": False, "unfinished": True}
    assert list(lrix.catalog.search(table, ndim=2).index) == ["datum"]
    assert list(lrix.catalog.search(table, "ROUGH", scheme=["sLRI1"], alpha=2, pending=0).index) == ["finished"]
    assert lrix.catalog.search(table, alpha=7).empty
    with pytest.raises(lrix.LrixError, match="Did you mean 'scheme'"):
        lrix.catalog.search(table, schemes="lie")


def test_index_of_an_equation_without_a_power(folder, monkeypatch):
    def opened(path):
        ds = lrix.open_archive(path)
        if path.stem == "datum":
            ds = ds.isel(mu=0, drop=True).assign_attrs(equation_name="heat", equation_by="user", invariants="")
            del ds.attrs["power"]
        return ds

    monkeypatch.setattr("lrix.catalog.open_archive", opened)
    table = lrix.catalog.index(folder)
    assert table.equation.to_dict() == {"datum": "heat", "finished": "nls", "unfinished": "nls"}
    assert list(lrix.catalog.search(table, equation="heat").mu) == [()]
    assert list(lrix.catalog.search(table, power=1).index) == ["finished", "unfinished"]
    entries = yaml.safe_load(lrix.catalog.write_intake(folder).read_text("utf-8"))["entries"]
    assert [entry["metadata"].get("power") for entry in entries.values()] == [None, 1]


def test_intake_catalog_opens_after_the_folder_moves(folder):
    intake = pytest.importorskip("intake")
    expected = lrix.open_archive(folder / "runs" / "finished.nc").load()
    lrix.catalog.write_intake(folder)
    catalog = intake.from_yaml_file(str(folder.rename(folder.with_name("moved")) / "catalog.yaml"))
    assert sorted(catalog) == ["datum", "finished"]
    ds = catalog["finished"].read()
    np.testing.assert_array_equal(ds.u.isel(complex=1), expected.u.imag)
    np.testing.assert_array_equal(ds.status.sel(scheme="slri1"), expected.status.sel(scheme="slri1"))


def test_somebody_elses_catalog_is_left_alone(folder):
    (folder / "catalog.yaml").write_text("sources: {}")
    with pytest.raises(lrix.LrixError, match="left alone"):
        lrix.catalog.write_intake(folder)


def test_the_kept_archives_are_the_bundled_studies_finished(tmp_path):
    table = lrix.catalog.index(ROOT / "catalogs")
    assert set(table.index) == set(bundled_studies())
    assert not (table.pending + table.failed).any()
    for name, path in table.path.items():
        assert lrix.Study.from_archive(path).to_toml() == lrix.Study.from_file(name).to_toml()
    assert sum(path.stat().st_size for path in (ROOT / "catalogs" / "archives").iterdir()) < 15e6
    fresh = lrix.catalog.write_intake(shutil.copytree(ROOT / "catalogs", tmp_path / "copy"))
    assert fresh.read_text("utf-8") == (ROOT / "catalogs" / "catalog.yaml").read_text("utf-8")
