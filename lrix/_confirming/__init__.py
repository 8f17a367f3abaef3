"""Repeating the fits that may be artefacts of the grid on a finer one."""
