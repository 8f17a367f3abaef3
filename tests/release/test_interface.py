"""A program written against any release keeps working. Additions are allowed."""

import pytest
from release.releases import RELEASES, named

import lrix

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
each_release = pytest.mark.parametrize("release", RELEASES, ids=named)


def broken_calls(old, new):
    """The ways in which a call that fitted the `old` parameters no longer fits, or means something else."""
    now = {name: (position, kind, default) for position, (name, kind, default) in enumerate(new)}
    for position, (name, kind, default) in enumerate(old):
        if name.startswith("_"):
            continue
        if kind.startswith("VAR"):
            if kind not in [entry[1] for entry in new]:
                yield f"*{name} is gone"
        elif name not in now:
            yield f"{name} is gone"
        elif kind in POSITIONAL and now[name][:2] not in ((position, kind), (position, POSITIONAL[1])):
            yield f"{name} has moved"
        elif default is not None and now[name][2] not in (default, "None"):  # None leaves the choice to the function
            yield f"the default of {name} was {default}"
    known = [entry[0] for entry in old]
    for name, kind, default in new:
        if name not in known and default is None and not kind.startswith("VAR"):
            yield f"{name} is new and required"


@each_release
def test_names_attributes_and_signatures(release):
    old, new = dict(release.interface["names"]), release.maker["interface"]()
    assert [name for name in old if name not in new] == []
    # Programs read a Scheme and never construct one, so its fields may become properties.
    old["lrix.Scheme"] = None
    broken = {name: list(broken_calls(was, new[name])) for name, was in old.items() if was}
    assert {name: found for name, found in broken.items() if found} == {}
    assert issubclass(lrix.LrixError, ValueError)
    assert issubclass(lrix.LrixWarning, UserWarning)


def test_the_defaults_of_solve_and_study_by_their_effect():
    u0 = lrix.initial.rough(lrix.Grid(64), 2)
    ds = lrix.solve(u0, tau=0.001, t_end=0.2)
    assert (ds.attrs["scheme"], ds.attrs["mu"], ds.attrs["power"], ds.sizes["time"]) == ("slri1", 1, 1, 101)
    study = lrix.Study(scheme="slri1", alpha=2, tau=0.1, t_end=1, grid=64)
    assert (study.mu, study.alpha, study.tau, list(study.seed), study.norm) == ((1,), (2,), (0.1,), [0], 1)
    assert (study.power, study.saves, study.keep, study.tol, study.max_iter) == (1, 100, "none", 1e-9, 100)
    assert (study.reference, study.initial, study.title) == (None, None, "")


@each_release
def test_commands_and_flags(release):
    new = release.maker["commands"]()
    for name, was in release.interface["commands"].items():
        assert set(was["flags"]) <= set(new[name]["flags"]), name
        assert len(new[name]["arguments"]) >= len(was["arguments"]), name
        assert sum(new[name]["arguments"]) <= sum(was["arguments"]), name


@pytest.mark.parametrize(("release", "count"), list(zip(RELEASES, [16, 27], strict=True)), ids=named)
def test_what_the_schemes_declare(release, count):
    assert len(release.interface["schemes"]) == count
    for name, was in release.interface["schemes"].items():
        scheme = lrix.schemes()[name]
        assert (scheme.order, scheme.symmetric, scheme.implicit) == (was["order"], was["symmetric"], was["implicit"])
        assert (scheme.base and scheme.base.name) == was["base"]
        assert set(scheme.dimensions) >= set(was["dimensions"])
        assert scheme.any_power >= was["any_power"]
        if "takes_potential" in was:
            assert scheme.takes_potential >= was["takes_potential"]
            assert (scheme.detune, scheme.compiled) == (was["detune"], was["compiled"])
            assert scheme.ffts <= was["ffts"]
            assert scheme.ffts_per_iteration <= was["ffts_per_iteration"]
