"""Peak memory of a large solve, of a study that keeps many fields, and of studies with more and more members."""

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
MEMBERS = """
import tempfile
study = lrix.Study(
    scheme="slri1", alpha=2, seed=range({seeds}), grid={points}, tau=[0.01 / 2**i for i in range({taus})],
    t_end=0.01 * {saves}, saves={saves}, reference={{"scheme": "slri1", "tau": 0.01 / 2**{taus}}},
)
with tempfile.TemporaryDirectory() as folder:
    ds = lrix.run(study, archive=pathlib.Path(folder, "a.nc"), workers=2, progress=False)
    print(peak(), sum(array.nbytes for array in ds.values() if array.chunks is None))
    assert (ds.status == "ok").all() and (ds.error_l2.isel(time=-1) > 0).all()
"""


def with_reference(members: int, points: int, saves: int) -> float:
    """The peak without the Dataset which `run` returns."""
    peak, results = in_new_process(MEMBERS.format(seeds=members // 4, taus=4, points=points, saves=saves))
    work = f"{members:,} members with a reference, N = {points}, `saves={saves}`"
    row(work, f"{peak / 1e6:.0f} MB, of which {results / 1e6:.0f} MB are results")
    return peak - results


if __name__ == "__main__":
    header("work", "peak memory")
    for steps in (4, 40):
        [fields] = in_new_process(SOLVE.format(steps=steps))
        row(f"`slri2` on 128³ points, {steps} steps, `saves=1`", f"{fields:.1f} fields, the datum included")
    size, peak = in_new_process(STUDY)
    row(f"run, merge, open and read {size / 1e9:.1f} GB of fields", f"{peak / 1e6:.0f} MB, the two workers included")
    in_new_process(MEMBERS.format(seeds=1, taus=1, points=1024, saves=1))  # so that no compiler counts below
    for members, points, saves in ((96, 1024, 100), (100_000, 16, 1)):
        few, many = (with_reference(count, points, saves) for count in (members, 10 * members))
        row(f"ten times the members at N = {points}", f"{many / few:.2f} times the peak beyond the results")
