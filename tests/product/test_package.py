import ast

from support import ROOT

LAYERS = [
    {"_base"},
    {"_grid"},
    {"_engine", "_functions", "_formats"},
    {"_fields"},
    {"_equations"},
    {"initial", "_schemes"},
    {"_solver"},
    {"_solve", "_checking"},
    {"_study"},
    {"_archive"},
    {"_planning", "_members", "_cluster"},
    {"_run", "catalog"},
    {"analysis"},
    {"plot", "report", "_confirming"},
    {"_cli", "__main__"},
]
FORBIDDEN = {
    "_schemes": {"numba", "llvmlite"},
    "_study": {"dask", "distributed", "netCDF4"},
    "_archive": {"_solver", "_schemes", "distributed"},
    "_solver": {"dask", "distributed", "netCDF4"},
    "_planning": {"dask", "distributed", "netCDF4", "_members", "_cluster", "_archive.store", "_archive.checkpoints"},
    "_members": {"dask", "distributed", "netCDF4", "pathlib", "_archive", "_planning", "_cluster"},
    "_cluster": {"netCDF4", "xarray", *set().union(*LAYERS) - {"_base", "_functions", "_cluster"}},
    "_run": {"netCDF4"},
}
ALLOWED = {"_members": "_archive.variables"}  # it names what a member records, and knows no files


def imports(path):
    """In full, and within lrix without its name."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield from (f"{getattr(node, 'module', 'lrix')}.{alias.name}".removeprefix("lrix.") for alias in node.names)


def within(name, package):
    return f"{name}.".startswith(f"{package}.")


def test_layers_import_only_from_below():
    level = {name: i for i, layer in enumerate(LAYERS) for name in layer}
    for path in set((ROOT / "lrix").rglob("*.py")) - {ROOT / "lrix" / "__init__.py"}:
        home = path.relative_to(ROOT / "lrix").parts[0].removesuffix(".py")
        for name in imports(path):
            assert level.get(name.split(".")[0], 0) <= level[home], f"{path} imports {name}"
            if not within(name, ALLOWED.get(home)):
                assert not any(within(name, each) for each in FORBIDDEN.get(home, ())), f"{path} imports {name}"
