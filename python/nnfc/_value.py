"""A formula as a value: its operators, its passes, and how it is stored and shown."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path as File
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from . import _cluster, _jobs, _native
from ._errors import InputError, Stopped
from ._native import Call, Expression, Formula
from ._results import Node, Report
from ._settings import Settings, call
from ._types import Amount, Key, Path

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Literals: TypeAlias = str | Mapping[Any, bool | str] | Iterable["Key | Value"]
Variables: TypeAlias = str | Iterable["Key | Value"]

if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_native.before_fork,
        after_in_parent=_native.after_fork_in_parent,
        after_in_child=_native.after_fork_in_child,
    )


def expression(operand: object) -> Expression:
    """NumPy's Booleans count as Python's."""
    if isinstance(operand, Value):
        return operand._expression
    if type(operand).__name__ not in ("bool", "bool_"):
        raise TypeError(f"expected a circuit, True or False, not {type(operand).__name__}")
    return Expression.apply("and" if operand else "or", [])


class Value:
    # Before Python 3.12, `cached_property` holds a lock that a fork would copy.
    _built: Formula | None = None

    def __init__(self, content: Formula | Expression) -> None:
        self._expression = Expression.of(content) if isinstance(content, Formula) else content
        if isinstance(content, Formula) and "decomposable" in content.properties():
            self._built = content

    @property
    def _formula(self) -> Formula:
        """It is built at its first use, so that a long chain of `&` is not quadratic.

        A source is copied for that, so that a process that forks while it compiles can start again.
        """
        if self._built is None or self._built.is_lost_in_fork():
            self._built = Call().build(self._expression)
        return self._built

    @classmethod
    def _apply(cls, operator: str, operands: "Iterable[Value | bool]") -> "Self":
        if isinstance(operands, Mapping):
            raise TypeError("expected a list of circuits; a dict is for at_most, at_least and exactly")
        return cls(Expression.apply(operator, [expression(it) for it in operands]))

    def _stopped(self, reason: object, formula: Formula) -> Stopped:
        stop = reason if isinstance(reason, Stopped) else Stopped(reason)
        stop.partial = type(self)(formula)
        return stop

    def __and__(self, other: "Value | bool") -> "Self":
        return self._apply("and", [self, other])

    def __or__(self, other: "Value | bool") -> "Self":
        return self._apply("or", [self, other])

    def __xor__(self, other: "Value | bool") -> "Self":
        return self._apply("xor", [self, other])

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __invert__(self) -> "Self":
        return self._apply("nor", [self])

    def implies(self, other: "Value | bool") -> "Self":
        """That `other` holds wherever this does."""
        return ~self | other

    def iff(self, other: "Value | bool") -> "Self":
        """That both hold or neither does. To ask whether they always do, use `equivalent`."""
        return ~(self ^ other)

    # Left to Python, `a == b` and `a == 1` would be False, and pass for a formula.
    def __eq__(self, other: "Value | bool") -> "Self":  # type: ignore[override]
        return self.iff(other)

    def __ne__(self, other: "Value | bool") -> "Self":  # type: ignore[override]
        return self ^ other

    __hash__ = object.__hash__

    def __bool__(self) -> NoReturn:
        raise TypeError("a circuit has no truth value: use &, | and ~, or ask sat() or count()")

    @property
    def variables(self) -> list[Key]:
        """The visible variables in their order. A choice has an entry for each value."""
        return self._formula.variables()

    @property
    def properties(self) -> list[str]:
        """What is known of its shape, such as `decomposable` or `partial`."""
        return self._formula.properties()

    @property
    def size(self) -> tuple[int, int]:
        """Its nodes and its edges."""
        return self._formula.size()

    def weighted(self, weights: Mapping[Any, Amount | tuple[Amount, Amount]]) -> "Self":
        """The same circuit with weights: when true and when false, or else a probability."""
        return type(self)(self._formula.weighted(weights))

    def _run(
        self,
        passes: str | None,
        settings: Settings,
        report: str | None = None,
        certify: Path | None = None,
    ) -> "Self":
        # A report begins with the stage that reads the formula.
        source = _jobs.store(self._formula) if report else self._formula
        try:
            formula, stopped = call(settings, report, certify).apply(source, passes)
        except Stopped as stop:
            raise self._stopped(stop, self._formula) from None
        if stopped:
            raise self._stopped(stopped, formula)
        return type(self)(formula)

    def run(self, passes: str, **settings: "Unpack[Settings]") -> "Self":
        """The result of a list of passes, written as for `--passes`."""
        return self._run(passes, settings)

    def _run_on(self, name: str, given: Variables, are_literals: bool, settings: Settings) -> "Self":
        return self._run(f"{name}({','.join(self._formula.spelled(given, are_literals))})", settings)

    def project(self, variables: Variables, **settings: "Unpack[Settings]") -> "Self":
        """The assignments to `variables` that some model has. All others are hidden."""
        return self._run_on("project", variables, False, settings)

    def forget(self, variables: Variables, **settings: "Unpack[Settings]") -> "Self":
        """What holds for some values of `variables`, which are hidden."""
        return self._run_on("forget", variables, False, settings)

    def forall(self, variables: Variables, **settings: "Unpack[Settings]") -> "Self":
        """What holds for all values of `variables`, which are removed."""
        return self._run_on("forall", variables, False, settings)

    def condition(self, literals: Literals, **settings: "Unpack[Settings]") -> "Self":
        """The models that have these literals, without their variables."""
        return self._run_on("condition", literals, True, settings)

    def rename(self, names: Mapping[Any, str], **settings: "Unpack[Settings]") -> "Self":
        """The same circuit with each old name replaced by its new one, all at once."""
        pairs = [(self._formula.spelled([old], False), new) for old, new in names.items()]
        listed = ",".join(f"{it}={_native.quoted(new)}" for old, new in pairs for it in old)
        return self._run(f"rename({listed})", settings)

    def compile(
        self, *, executor: Any = None, certify: Path | None = None, **settings: "Unpack[Settings]"
    ) -> "Self":
        """A d-DNNF with the same models. A partial circuit goes on where it stopped.

        `executor` is a Dask client or a `concurrent.futures.Executor`, whose workers share the work.
        `certify` is a file for a proof in SCPOG, which one process writes.
        """
        if executor is None:
            return self._run(None, settings, certify=certify)
        if certify is not None:
            raise InputError("a certificate is written by one process, so it takes no executor")
        run = _cluster.Run(self._formula, executor, settings, _jobs.compile_job)
        try:
            run.finish()
        except Stopped as stop:
            raise self._stopped(stop, run.merged()) from stop.__cause__
        except KeyboardInterrupt as interrupt:
            vars(interrupt)["partial"] = type(self)(run.merged())
            raise
        return type(self)(run.merged())

    def report(
        self, path: Path | None = None, *, passes: str | None = None, **settings: "Unpack[Settings]"
    ) -> Report:
        """A page on which to browse the stages of `passes`, or of a compilation."""
        with tempfile.TemporaryDirectory() as folder:
            file = File(path or File(folder, "report.html"))
            self._run(passes, settings, str(file))
            return Report(file.read_text(encoding="utf-8"))

    def write(self, path: Path, format: str | None = None, **settings: "Unpack[Settings]") -> None:
        """Writes a file, whole or not at all. Without `format`, the extension tells it."""
        call(settings).write(self._formula, File(path).absolute(), format)

    def nodes(self) -> Iterator[Node]:
        """Each node once, children first, with its `id`, `kind`, `literal` and `children`."""
        for at, (kind, literal, children) in enumerate(self._formula.nodes()):
            yield Node(at, kind, literal, tuple(children))

    def to_dot(self, max_nodes: int | None = None) -> str:
        """Text for Graphviz, with every node and edge unless there are more than `max_nodes`."""
        return self._formula.to_dot(max_nodes).decode()

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (type(self), _jobs.store(self._formula))

    def __str__(self) -> str:
        return Call().write(self._formula, None, "prop").decode().rstrip()

    def __repr__(self) -> str:
        shape = ", ".join(self.properties) or "NNF"
        return f"<Circuit of {self._formula.width()} variables and {self.size[1]} edges: {shape}>"

    def _repr_svg_(self) -> str:
        return Call().write(self._formula, None, "svg").decode()


def _unpickle(kind: type[Value], stored: bytes) -> Value:
    return kind(_jobs.load(stored))
