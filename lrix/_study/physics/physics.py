"""`Physics`: from a member's labels to the model that it solves. No other package knows an equation's parameters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lrix._base.text import described_with
from lrix._equations.definition.equation import Equation, is_built_in, users_functions
from lrix._equations.evaluation.arguments import bound, default_of, parameters_taken
from lrix._equations.evaluation.attributes import model_attrs
from lrix._equations.evaluation.coefficients import Coefficient
from lrix._equations.evaluation.model import Model
from lrix._equations.evaluation.quantities import Quantities
from lrix._functions import UserFunction
from lrix._grid import Grid
from lrix._study.physics.potentials import Potentials
from lrix._study.reading.parameters import Parameters, combinations


@dataclass(frozen=True)
class Summary:
    """What holds for the models of all members.

    Attributes:
        series: The quantities that each records over time.
        scales: Those that it records of its datum.
        attrs: What the results say of the equation.
    """

    series: tuple[str, ...]
    scales: tuple[str, ...]
    attrs: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Physics:
    """An equation, with all that a study gives it.

    Attributes:
        keywords: Those of μ, the power and the dispersion that all members share, unless they are the defaults.
        parameters: The labels of its own parameters, and of those of its keywords' functions.
        mu: The labels of μ, if that is an axis.
    """

    equation: Equation
    dealias: float
    keywords: dict[str, Any]
    parameters: Parameters
    mu: tuple[float, ...]
    potential: Potentials | None

    @property
    def labels(self) -> dict[str, Sequence[Any]]:
        """Along each axis on which the model depends."""
        found = self.parameters | (self.potential.parameters if self.potential else {})
        return {**found, **({"mu": self.mu} if self.mu else {})}

    @property
    def columns(self) -> tuple[str, ...]:
        """Of those axes, the ones along which the solver advances members together."""
        return ("mu",) if self.mu and is_built_in(self.equation) else ()

    def model(self, grid: Grid, row: Mapping[str, Any]) -> Model:
        """That of a member with the labels `row`."""
        keywords = self.keywords | ({"mu": row["mu"]} if self.mu else {})
        keywords |= {"potential": self.potential.of(row)} if self.potential else {}
        return bound(self.equation, grid, keywords, {name: row[name] for name in self.parameters}, self.dealias)

    def models(self, grid: Grid) -> Iterator[Model]:
        """All that differ in more than a column."""
        labels = {name: found[:1] if name in self.columns else found for name, found in self.labels.items()}
        return (self.model(grid, row) for row in combinations(labels, labels))

    @property
    def coefficients(self) -> dict[str, UserFunction]:
        """The keywords that are functions, and of which an archive therefore cannot hold the values."""
        found = {name: x.function for name, x in self.keywords.items() if isinstance(x, Coefficient)}
        moving = self.potential and not self.potential.steady and self.potential.function
        return found | ({"potential": moving} if moving else {})

    @property
    def functions(self) -> list[UserFunction]:
        """All of the user's."""
        potential = [self.potential.function] if self.potential and self.potential.function else []
        return [*users_functions(self.equation).values(), *self.coefficients.values(), *potential]

    @property
    def settings(self) -> dict[str, Any]:
        """As JSON data, what no extension of an archive may change. Functions are known by their probes."""
        equation = self.equation
        return {
            "name": equation.name,
            "by_user": not is_built_in(equation),
            "components": list(equation.components or ()),
            "real": list(equation.real),
            "dealias": self.dealias,
            "keywords": self.keywords | dict.fromkeys(self.coefficients, "a function"),
        }

    def summary(self, grid: Grid) -> Summary:
        each = [Summary(x.names, x.scales, model_attrs(x)) for x in map(Quantities, self.models(grid))]
        attrs = dict(max((one.attrs for one in each), key=lambda found: found.get("fastest_rate", 0)))
        attrs["equation"] = "; ".join(dict.fromkeys(one.attrs["equation"] for one in each))
        attrs["invariants"] = ",".join(_in_all([one.attrs["invariants"].split(",") for one in each]))
        attrs |= {"potential": self.potential.text} if self.potential else {}
        for name, function in self.coefficients.items():
            varied = [key for key in self.labels if key in function.parameters]
            attrs[name] = described_with(f"the function {function.name}", {}, varied)
        attrs |= {"potential_varies": 1} if self.potential and not self.potential.steady else {}
        series = dict.fromkeys(name for one in each for name in one.series)
        return Summary(tuple(series), _in_all([one.scales for one in each]), attrs)


def _in_all(lists: Sequence[Sequence[str]]) -> tuple[str, ...]:
    return tuple(name for name in lists[0] if all(name in other for other in lists))


def equation_takes(keys: Mapping[str, Any]) -> tuple[str, ...]:
    """The names that `parameters` may have for the sake of the equation, μ(t) and P(k)."""
    return parameters_taken(keys["equation"], {name: keys[name] for name in ("mu", "dispersion")}, 1)


def make_physics(keys: Mapping[str, Any], potential: Potentials | None) -> Physics:
    equation, mu = keys["equation"], keys["mu"] if isinstance(keys["mu"], tuple) else ()
    shared = {name: keys[name] for name in ("power", "dispersion", *([] if mu else ["mu"]))}
    shared = {name: x for name, x in shared.items() if x is not None and x != default_of(equation, name)}
    parameters = {name: labels for name, labels in keys["parameters"].items() if name in equation_takes(keys)}
    return Physics(equation, keys["dealias"] or equation.dealias, shared, parameters, mu, potential)
