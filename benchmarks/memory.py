"""Peak memory of a large solve, and of a study that keeps more fields than the client should hold."""

from measuring import header, in_new_process, row

SOLVE = """
lrix.solve([1, 2, 3], "slri2", tau=1e-3, t_end=1e-2)
before = peak()
u0 = lrix.initial.rough(lrix.Grid((128, 128, 128)), 2, 0)
lrix.solve(u0, "slri2", tau=1e-3, t_end={steps} * 1e-3, saves=1)
print((peak() - before) / u0.nbytes)
"""
STUDY = """
import tempfile
study = lrix.Study(scheme="slri1", alpha=2, seed=range(320), grid=8192, tau=1e-3, t_end=0.1, saves=100, keep="all")
with tempfile.TemporaryDirectory() as folder:
    path = pathlib.Path(folder, "a.nc")
    lrix.run(study, archive=path, workers=2, progress=False)
    ds = lrix.open_archive(path)
    assert float(abs(lrix.mass(ds.u) - ds.mass).max(skipna=False)) < 1e-12
    print(path.stat().st_size, peak())
"""

if __name__ == "__main__":
    header("work", "peak memory")
    for steps in (4, 40):
        [fields] = in_new_process(SOLVE.format(steps=steps))
        row(f"`slri2` on 128³ points, {steps} steps, `saves=1`", f"{fields:.1f} fields, the datum included")
    size, peak = in_new_process(STUDY)
    row(f"run, merge, open and read {size / 1e9:.1f} GB of fields", f"{peak / 1e6:.0f} MB, the two workers included")
