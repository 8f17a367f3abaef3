"""The manual's reference has an entry for all that is public, and its tables say what the code says."""

import inspect
import re

import pytest
import typer
from support import ROOT

import lrix
from lrix._cli.commands import app
from lrix._equations.registry import BUILT_IN as EQUATIONS
from lrix._schemes import registry, resolve
from lrix._schemes.step import Step

REFERENCE = ROOT / "docs" / "reference"


def sections(page):
    """The text under each heading, by its anchor."""
    _, *parts = re.split(r"^#+ (.*)\n", page.read_text("utf-8"), flags=re.M)
    anchors = (re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in parts[::2])
    return dict(zip(anchors, parts[1::2], strict=True))


def entry(page, name):
    """The cells of a name's row in a table, and the section to which that row links."""
    [(anchor, cells)] = re.findall(rf"^\| \[`{name}`\]\(#(.*?)\) \| (.*) \|$", page.read_text("utf-8"), re.M)
    return cells.split(" | "), sections(page)[anchor]


def test_every_public_name_has_a_docstring_in_the_reference():
    pages = "".join(page.read_text("utf-8") for page in REFERENCE.glob("api*.md"))
    listed = set(re.findall(r"^\.\. auto\w+:: lrix\.([\w.]+)", pages, re.M))
    assert listed == {*lrix.__all__, "_schemes.step.Step"} - {"__version__"}

    public = [Step, *(getattr(lrix, name) for name in lrix.__all__ if name != "__version__")]
    public += [getattr(module, name) for module in filter(inspect.ismodule, public) for name in module.__all__]
    for kind in list(filter(inspect.isclass, public)):
        members = (getattr(kind, name) for name in vars(kind) if not name.startswith("_"))
        public += [each for each in members if inspect.isroutine(each) or isinstance(each, property)]
    assert [each for each in public if not each.__doc__] == []


def test_every_command_has_its_options():
    found = sections(REFERENCE / "command-line.md")
    for name, command in typer.main.get_command(app).commands.items():
        flags = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts) if flag[0] == "-"}
        assert set(re.findall(r"`(--[\w-]+)", found[f"lrix-{name}"])) == flags


@pytest.mark.parametrize("name", EQUATIONS)
def test_every_equation_has_its_formula(name):
    (_, invariants, dealias, reference), text = entry(ROOT / "docs" / "equations.md", name)
    equation = EQUATIONS[name]
    assert "$$" in text
    assert tuple(re.findall(r"`(\w+)`", invariants)) == equation.invariants
    assert tuple(re.findall(r"`(\w+)`", reference)) == equation.reference
    assert float(dealias) == equation.dealias


def limits(scheme):
    holds = {
        "cubic": not scheme.any_power,
        "no potential": not scheme.takes_potential,
        "1D": scheme.dimensions == (1,),
        "Laplacian": "laplacian" in scheme.needs,
        "dispersive": "dispersive" in scheme.needs and scheme.equation is None,
        f"on {scheme.dealias:g}N points": scheme.dealias > 1,
    }
    return ", ".join(limit for limit in holds if holds[limit]) or "none"


@pytest.mark.parametrize(("name", "equation"), registry.BUILT_IN)
def test_every_scheme_has_its_formula_and_its_facts(name, equation):
    home = equation or ("kdv" if "duhamel" in registry.BUILT_IN[name, equation].needs else "nls")
    scheme = resolve(name, EQUATIONS[home], built_in=True)
    (*facts, source), text = entry(REFERENCE / ("nls-schemes.md" if equation == "nls" else "schemes.md"), name)
    ffts = f"{scheme.ffts} + {scheme.ffts_per_iteration} each" if scheme.implicit else str(scheme.ffts)
    assert "$$" in text
    assert facts == [str(scheme.order), "yes" if scheme.symmetric else "no", ffts, limits(scheme)]
    assert re.sub("[*`]", "", source).lower() == scheme.source.lower()
