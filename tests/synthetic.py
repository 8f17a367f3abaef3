"""Ensembles with known answers, laid out like an archive."""

import numpy as np
import xarray as xr

MEMBER = ("scheme", "alpha", "mu", "tau", "seed")
STEPS = (0.1, 0.05, 0.02, 0.01, 0.004, 0.002, 0.001)


def correlated_noise(rng, shape, size=0.15):
    """Log errors over (..., tau, seed): each seed has its own offset, its own slope and AR(1) noise along tau."""
    *cells, steps, seeds = shape
    noise = rng.normal(size=shape)
    for step in range(1, steps):
        noise[..., step, :] = 0.7 * noise[..., step - 1, :] + np.sqrt(1 - 0.7**2) * noise[..., step, :]
    offset, tilt = rng.normal(size=(2, *cells, 1, seeds))
    return size * (noise + 3 * offset + tilt * np.linspace(-1, 1, steps)[:, None])


def errors_only(errors, tau=STEPS):
    """The least Dataset that has an order: errors over (tau, seed), or over (trial, tau, seed)."""
    errors = np.asarray(errors, float)
    return xr.Dataset({"error_l2": (("trial", "tau", "seed")[-errors.ndim :], errors)}, {"tau": list(tau)})


def ensemble(orders=None, alpha=(1.0, 2.0), mu=(-1.0, 1.0), tau=STEPS, seeds=8, times=21, noise=0.15):
    """Errors are t·τ^order. Schemes whose names start with s keep mass and energy bounded; the rest drift linearly."""
    orders = orders or {"lri1": 1.0, "slri1": 2.0}
    coords = {"scheme": list(orders), "alpha": list(alpha), "mu": list(mu), "tau": list(tau), "seed": range(seeds)}
    ds = xr.Dataset(coords=coords | {"time": np.linspace(0, 1, times)})
    shape = tuple(ds.sizes[dim] for dim in MEMBER)
    scatter = xr.DataArray(np.exp(correlated_noise(np.random.default_rng(0), shape, noise)), dims=MEMBER)
    size = scatter * ds.tau ** xr.DataArray(list(orders.values()), dims="scheme")
    course = xr.where(ds.scheme.str.startswith("s"), np.sin(40 * ds.time), ds.time)
    one = xr.ones_like(size)
    ds["status"] = xr.full_like(size, "ok", dtype="U13")
    ds["message"] = xr.full_like(size, "", dtype="U40")
    ds["t_valid"] = one
    ds["cpu_time"] = 1e-5 * (1 + xr.DataArray(np.arange(len(orders)), dims="scheme")) * scatter**0.1 / ds.tau
    ds["mass"] = 1 + size * course
    ds["energy"] = 200 + 600 * size * course  # so nonlinear that t = 1 is a long run
    ds["kinetic_energy"] = 150 + 0 * ds.mass
    ds["error_l2"] = size * ds.time
    ds["error_h1"] = 10 * size * ds.time
    ds["reference_status"] = ds.status.isel(scheme=0, tau=0, drop=True).copy()
    for norm in ("l2", "h1"):
        ds[f"reference_error_{norm}"] = 1e-10 * one.isel(scheme=0, tau=0, drop=True) * ds.time
    ds = ds.transpose(*MEMBER, "time").copy(deep=True)
    return ds.assign_attrs(title="Synthetic study", ndim=1, power=1, t_end=1.0, study="t_end = 1.0\n")


def of_equation(name, invariants=(), *, by_user=False, attrs=None, orders=None, **series):
    """An ensemble of another equation, with no α or μ. Each of `series` is a function of the NLS's drift in mass."""
    ds = ensemble(orders, alpha=[2.0], mu=[1.0]).isel(alpha=0, mu=0, drop=True)
    change = ds.mass - 1
    ds = ds.drop_vars(["mass", "energy", "kinetic_energy"]).assign({key: f(change) for key, f in series.items()})
    del ds.attrs["power"]
    declared = {"equation_name": name, "invariants": ",".join(invariants)} | (
        {"equation_by": "user"} if by_user else {}
    )
    return ds.assign_attrs(declared | (attrs or {}))


def at_start(value):
    """For `of_equation`: a variable over the members alone."""
    return lambda change: value + 0 * change.isel(time=0, drop=True)


def system():
    """A complex component a with the errors of `ensemble`, and a real one b whose errors are 1e-3 τ³."""
    ds = of_equation("pair", ["total"], by_user=True, attrs={"real": "b"}, total=lambda d: 2 + d, l2=lambda d: 1 + d)
    ds = ds.drop_vars(["error_h1", "reference_error_h1"])
    component = xr.DataArray(["a", "b"], dims="component", name="component")
    own = xr.concat([ds.error_l2, 0 * ds.error_l2 + 1e-3 * ds.tau**3 * ds.time], component).transpose(..., "component")
    x = xr.DataArray(np.linspace(-np.pi, np.pi, 16, endpoint=False), dims="x")
    fields = xr.concat([2 * np.exp(1j * x) + 0 * ds.time, np.sin(x - ds.time) + 0j], component).assign_coords(x=x)
    return ds.assign(
        component_error_l2=own,
        error_l2=np.sqrt((own**2).sum("component")),
        reference_component_error_l2=ds.reference_error_l2 * xr.DataArray([1, 0.1], {"component": ["a", "b"]}),
        u=fields.broadcast_like(ds.status).transpose(..., "time", "component", "x"),
    )


def spoil(ds, status="diverged", after=0.5, **where):
    """A copy in which the chosen members stop being valid after a time, or never were."""
    ds = ds.copy(deep=True)
    ran = status in ("diverged", "not_converged")
    ds["status"].loc[where] = status
    ds["t_valid"].loc[where] = after if ran else np.nan
    ds["cpu_time"].loc[where] *= after if ran else np.nan
    lost = ds.time.values[ds.time.values > after] if ran else ds.time.values
    for name in {"mass", "energy", "kinetic_energy", "error_l2", "error_h1"} & set(ds):
        ds[name].loc[where | {"time": lost}] = np.nan
    return ds
