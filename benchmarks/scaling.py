"""Many small members: how time and memory grow, and what lrix and dask add to the kernel's time."""

from measuring import header, in_new_process, row

CODE = """
import tempfile
study = lrix.Study(scheme="slri1", alpha=2, seed=range({members}), grid=128, tau=1e-3, t_end=1, saves=1)
lrix.run(study.replace(seed=0), progress=False)
with tempfile.TemporaryDirectory() as folder:
    start = time.perf_counter()
    ds = lrix.run(study, archive=folder + "/a.nc", workers=2, progress=False)
    print(time.perf_counter() - start, float(ds.cpu_time.sum()) / 2, peak())
"""

if __name__ == "__main__":
    header("members (128 points, 1000 steps)", "wall, s", "kernel ÷ 2 cores, s", "added", "peak memory, MB")
    for members in (10**4, 10**5):
        wall, kernel, peak = in_new_process(CODE.format(members=members))
        row(f"{members:,}", f"{wall:.1f}", f"{kernel:.1f}", f"{wall / kernel - 1:.0%}", f"{peak / 1e6:.0f}")
