import ast
import os
import zipfile

from support import ROOT, python

import lrix

LAYERS = [
    {"_version", "_errors", "_checks", "_text", "_variables", "_files"},
    {"_grid", "_spectral", "_fields", "_formats"},
    {"_engine", "_potential"},
    {"initial", "_schemes", "_measures"},
    {"_solver"},
    {"_study"},
    {"_archive"},
    {"_ensemble", "catalog"},
    {"analysis"},
    {"plot", "report"},
    {"_cli", "__main__"},
]
FORBIDDEN = {
    "_study": {"dask", "distributed", "netCDF4"},
    "_archive": {"_solver", "_schemes", "distributed"},
    "_solver": {"dask", "distributed", "netCDF4"},
}


def test_layers_import_only_from_below():
    level = {name: i for i, layer in enumerate(LAYERS) for name in layer}
    for path in set((ROOT / "lrix").rglob("*.py")) - {ROOT / "lrix" / "__init__.py"}:
        home = path.relative_to(ROOT / "lrix").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                for alias in node.names:
                    target = f"{getattr(node, 'module', 'lrix')}.{alias.name}".removeprefix("lrix.").split(".")[0]
                    assert level.get(target, 0) <= level[home], f"{path} imports {target}"
                    assert target not in FORBIDDEN.get(home, ()), f"{path} imports {target}"


def test_every_public_name_loads_and_is_in_the_manual():
    manual = "".join(path.read_text("utf-8") for path in (ROOT / "docs").glob("*.md"))
    for module in (lrix, lrix.initial, lrix.analysis, lrix.plot, lrix.report, lrix.catalog):
        for name in module.__all__:
            assert getattr(module, name) is not None
            assert name in manual


def test_the_wheel_runs_a_bundled_study_outside_the_checkout(tmp_path):
    assert python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT).returncode == 0
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    assert python("-c", "import lrix; print(lrix.__file__)", **outside).stdout.startswith(str(tmp_path))
    done = python("-m", "lrix", "run", "quickstart", **outside)
    assert done.returncode == 0, done.stderr
    assert (lrix.open_archive(tmp_path / "quickstart.nc").status == "ok").all()
    assert (tmp_path / "quickstart.html").exists()
