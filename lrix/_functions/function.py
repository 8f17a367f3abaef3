"""`UserFunction`: a function of the user's, called with what it asks for."""

from collections.abc import Callable, Iterable, Mapping
from inspect import Parameter
from types import MappingProxyType
from typing import Any

from lrix._base.errors import LrixError
from lrix._functions.signature import REQUIRED, read_arguments
from lrix._functions.snapshot import Snapshot
from lrix._functions.state import GLOBAL_GENERATORS

_NONE: Mapping[str, Any] = MappingProxyType({})


def name_of(function: Any) -> str:
    if isinstance(function, UserFunction):
        return function.name
    function = getattr(function, "func", function)
    return str(getattr(function, "__name__", type(function).__name__))


class UserFunction:
    """A function whose arguments go by name.

    Args:
        function: Any callable. If it is a frozen `UserFunction`, so is this one.
        title: What opens a message about it, such as "The potential trap".
        leading: What leading arguments with other names take, in order.
        offered: The further names that lrix can supply.

    Attributes:
        takes: The offered names that it asks for, directly or by position.
        needs: Those of them that have no default.
        parameters: Its other named arguments, each with its default or `REQUIRED`.
        required: Its named arguments that have no default.
        snapshot: What it was when it was frozen, or None.
        exclusive: It seeds a global generator, so threads take turns to call it.
    """

    def __init__(
        self, function: Callable[..., Any], title: str, *, leading: Iterable[str] = (), offered: Iterable[str] = ()
    ) -> None:
        if not callable(function):
            raise LrixError(f"{title} will not do: give a function, not {function!r}.")
        self.snapshot: Snapshot | None = None
        self.exclusive: bool = False
        if isinstance(function, UserFunction):
            self.snapshot, self.exclusive = function.snapshot, function.exclusive
            function = function.function
        self.function: Callable[..., Any] = function
        self.title, self.name = title, name_of(function)
        self._leading = tuple(leading)
        self._offered = (*self._leading, *offered)
        self._read_signature()

    def _read_signature(self) -> None:
        self._arguments, self._collects = read_arguments(self.function, self._leading, self._offered)
        self._names = {one.name for one in self._arguments}
        self.takes = tuple(one.takes for one in self._arguments if one.takes)
        self.needs = tuple(one.takes for one in self._arguments if one.takes and one.default is REQUIRED)
        self.required = tuple(one.name for one in self._arguments if one.name and one.default is REQUIRED)
        self.parameters = {one.name: one.default for one in self._arguments if not one.takes}

    @property
    def names(self) -> tuple[str, ...]:
        """Its named arguments, in order."""
        return tuple(one.name for one in self._arguments if one.name)

    @property
    def defaults(self) -> dict[str, Any]:
        """Those of all its arguments that have one."""
        return {one.name: one.default for one in self._arguments if one.default is not REQUIRED}

    @property
    def lacks(self) -> tuple[str, ...]:
        """Its parameters that have no default."""
        return tuple(name for name, default in self.parameters.items() if default is REQUIRED)

    @property
    def offered(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._offered))

    def accepts(self, name: str) -> bool:
        """Whether a parameter of this name would reach it."""
        return name in self._names or self._collects

    def supplied(self, parameters: Iterable[str]) -> tuple[str, ...]:
        """What is left of `takes` once parameters of these names have won."""
        won = set(parameters)
        return tuple(one.takes for one in self._arguments if one.takes and one.name not in won)

    def __call__(self, supply: Mapping[str, Any], parameters: Mapping[str, Any] = _NONE) -> Any:
        """Call it. Both mappings may hold more than it takes, and a name in `parameters` wins."""
        ordered, named = [], {}
        in_order = True
        for name, takes, default, kind in self._arguments:
            if name in parameters:
                value = parameters[name]
            elif takes and takes in supply:
                value = supply[takes]
            elif default is REQUIRED:
                raise LrixError(self._lacking(takes or name, supply))
            elif kind is Parameter.POSITIONAL_ONLY:
                value = default
            else:
                in_order = False
                continue
            if in_order and kind is not Parameter.KEYWORD_ONLY:
                ordered.append(value)
            else:
                named[name] = value
        if self._collects:
            named |= {name: value for name, value in parameters.items() if name not in self._names}
        if self.exclusive:
            with GLOBAL_GENERATORS:
                return self.function(*ordered, **named)
        return self.function(*ordered, **named)

    def _lacking(self, name: str, supply: Mapping[str, Any]) -> str:
        if name in self.parameters:
            return f"{self.title} needs a value for {name}: give parameters={{{name!r}: ...}}."
        where = f"on a grid in {supply['grid'].ndim}D" if "grid" in supply else "here"
        there = ", ".join(other for other in self.offered if other in supply)
        return f"{self.title} asks for {name}, but there is no {name} {where}. It may take {there}."

    def offering(self, names: Iterable[str]) -> "UserFunction":
        """The same with further names on offer, except where the argument has a value of its own, as in x=0.5."""
        free = [name for name in names if (own := self.parameters.get(name)) is None or own is REQUIRED]
        return UserFunction(self, self.title, leading=self._leading, offered=(*self._offered, *free))

    def frozen(self) -> "UserFunction":
        """A copy that no later change to a global, a closure or a user's module reaches, and that pickles as it is now.

        A function that cannot be pickled stays itself, and raises when the copy is pickled.
        """
        return self if self.snapshot else self._restored(Snapshot(self.function))

    def fresh(self) -> "UserFunction":
        """A new copy as it was frozen, with no state from earlier calls."""
        return self._restored(self.snapshot or Snapshot(self.function))

    def _restored(self, snapshot: Snapshot) -> "UserFunction":
        made = self.with_function(snapshot.restore())
        made.snapshot = snapshot
        return made

    def with_function(self, function: Callable[..., Any]) -> "UserFunction":
        """The same way of calling, for a stand-in of the function."""
        made = object.__new__(type(self))
        vars(made).update(vars(self), function=function, snapshot=None)
        return made

    def __getstate__(self) -> dict[str, Any]:
        if self.snapshot is None:
            return vars(self)
        return {key: vars(self)[key] for key in ("title", "name", "snapshot", "exclusive", "_leading", "_offered")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self.snapshot:
            self.function = self.snapshot.restore()
            self._read_signature()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, UserFunction):
            return NotImplemented
        return (self.snapshot or self.function, self.takes) == (other.snapshot or other.function, other.takes)

    def __hash__(self) -> int:
        return hash((self.name, self.takes))

    def __repr__(self) -> str:
        return f"<function {self.name}>"
