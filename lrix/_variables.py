"""What each variable of a result means."""

from typing import Any

import xarray as xr

LONG_NAMES = {
    "u": "solution",
    "u_final": "solution at the final time",
    "mass": "mass",
    "energy": "energy",
    "kinetic_energy": "gradient term of the energy",
    "error_l2": "L2 distance from the reference",
    "error_h1": "H1 distance from the reference",
    "status": "ok, diverged, not_converged, failed or pending",
    "message": "why the status is not ok",
    "t_valid": "last time with a valid solution",
    "cpu_time": "CPU seconds in the time loop",
    "iterations": "mean fixed-point iterations in a step",
    "reference_status": "status of the reference",
    "reference_message": "why the status of the reference is not ok",
    "reference_error_l2": "estimated L2 error of the reference",
    "reference_error_h1": "estimated H1 error of the reference",
    "reference_kept": "1 where reference_modes holds the reference",
    "reference_modes": "Fourier coefficients of the reference, in FFT order",
}


def described(name: str, dims: tuple[str, ...], values: Any) -> xr.Variable:
    return xr.Variable(dims, values, {"long_name": LONG_NAMES[name]})
