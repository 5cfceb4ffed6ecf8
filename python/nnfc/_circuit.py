"""The questions that a circuit answers."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, overload

from . import _cluster
from ._errors import InputError, Stopped
from ._results import Result
from ._settings import Settings, call, given_or_fresh_seed
from ._types import Amount, Key, Literals, Model, Path, Variables
from ._value import Value

if TYPE_CHECKING:
    import numpy
    from numpy.typing import ArrayLike, NDArray
    from typing_extensions import Unpack

    Array = NDArray[numpy.float64]

Number = int | float | Fraction


class Circuit(Value):
    """An immutable formula of any shape, from a source to a compiled circuit.

    Any two combine with `&`, `|` and `^`, by the names of their variables. A question compiles what
    it needs, once. Each takes `assume`, as a dict, a list of DIMACS literals or a text such as
    `"motor,-road"`, and the keywords `time_limit`, `memory_limit`, `threads`, `seed` and `progress`.
    """

    _is_counted = False
    _count: Number | None = None
    """The count without assumptions, since counting a source leaves no circuit to ask again."""

    def _ask(self, question: str, assume: Literals | None, settings: Settings, **options: Any) -> Any:
        options["assume"] = assume
        answer, stopped = call(settings).ask(self._formula, question, options)
        if stopped:
            stop = self._stopped(stopped, self._formula.compiled_so_far())
            stop.answer = answer if isinstance(answer, Result) else None
            stop.partial._is_counted = True
            raise stop
        return answer

    def _result(
        self, question: str, assume: Literals | None, settings: Settings, **options: Any
    ) -> Result:
        result: Result = self._ask(question, assume, settings, **options)
        return result

    def count(
        self,
        assume: Literals | None = None,
        *,
        exact: bool = False,
        executor: Any = None,
        **settings: "Unpack[Settings]",
    ) -> Number:
        """The number of models. With weights it is their weight: a float, or `exact` a Fraction."""
        count: Number
        if executor is not None:
            source = self._formula if assume is None else self._formula.conjoined(assume)
            try:
                count = _cluster.count(source, executor, exact, settings)
            except Stopped as stop:
                stop.partial = self
                raise
        elif assume is None and not (exact or settings) and self._count is not None:
            count = self._count
        else:
            # A count alone is far quicker than a compilation, but it keeps nothing for other
            # assumptions, or to go on from after a stop.
            one_off = not self._is_counted or assume is None and settings.get("time_limit") is None
            count = self._ask("count", assume, settings, exact=exact, one_off=one_off)
            self._is_counted = True
            if assume is None and not exact:
                self._count = count
        return Fraction(count) if exact and self._formula.is_weighted() else count

    def estimate(
        self,
        assume: Literals | None = None,
        *,
        rounds: int | None = None,
        confidence: float | None = None,
        **settings: "Unpack[Settings]",
    ) -> Result:
        """The count if it comes within `time_limit`, 10 s by default, and else an estimate."""
        settings["seed"] = given_or_fresh_seed(settings)
        return self._result("estimate", assume, settings, rounds=rounds, confidence=confidence)

    def marginals(
        self,
        assume: Literals | None = None,
        *,
        probability: bool = False,
        exact: bool = False,
        only: Variables | None = None,
        **settings: "Unpack[Settings]",
    ) -> dict[Key, Number]:
        """For each variable, the count of the models in which it is true, or its `probability`."""
        options = {"probability": bool(probability), "exact": exact, "only": only}
        marginals: dict[Key, Number] = self._ask("marginals", assume, settings, **options)
        return marginals

    def backbone(
        self,
        assume: Literals | None = None,
        *,
        only: Variables | None = None,
        **settings: "Unpack[Settings]",
    ) -> Model | None:
        """What holds in every model; None if there is no model."""
        backbone: Model | None = self._ask("backbone", assume, settings, only=only)
        return backbone

    def models(
        self,
        assume: Literals | None = None,
        *,
        limit: int | None = None,
        **settings: "Unpack[Settings]",
    ) -> Iterator[Model]:
        """Each model once, found as it is asked for. `time_limit` runs from this call on."""
        return self._stream(call(settings).models(self._formula, {"assume": assume, "limit": limit}))

    def _stream(self, models: Iterator[Model]) -> Iterator[Model]:
        try:
            yield from models
        except Stopped as stop:
            raise self._stopped(stop, self._formula.compiled_so_far()) from None

    def sample(
        self,
        n: int = 1,
        assume: Literals | None = None,
        *,
        only: Variables | None = None,
        **settings: "Unpack[Settings]",
    ) -> list[Model]:
        """Random models, uniform or by weight. They are fresh each time, unless there is a `seed`."""
        seed = given_or_fresh_seed(settings)
        models: list[Model] = self._ask("sample", assume, settings, n=n, only=only, sample_seed=seed)
        return models

    def best(
        self,
        assume: Literals | None = None,
        *,
        costs: Mapping[Any, Amount] | Path | None = None,
        costs_from: str | None = None,
        exact: bool = False,
        only: Variables | None = None,
        **settings: "Unpack[Settings]",
    ) -> Result:
        """The `model` of the greatest weight, or of the least cost, and that `value`."""
        return self._result(
            "best", assume, settings, costs=costs, costs_from=costs_from, exact=exact, only=only
        )

    def mcard(self, assume: Literals | None = None, **settings: "Unpack[Settings]") -> Result:
        """The fewest true variables in a model."""
        return self._result("mcard", assume, settings)

    def sat(
        self,
        assume: Literals | None = None,
        *,
        method: Literal["cdcl", "dpll", "dpfs"] = "cdcl",
        heuristic: str | None = None,
        trace: Path | None = None,
        **settings: "Unpack[Settings]",
    ) -> Result:
        """Whether it is `satisfiable`, and a `model`."""
        return self._result("sat", assume, settings, method=method, heuristic=heuristic, trace=trace)

    def entails(
        self, goal: "Circuit | str", assume: Literals | None = None, **settings: "Unpack[Settings]"
    ) -> Result:
        """Whether `goal` holds in every model, and else a `counter_model`."""
        if isinstance(goal, str):
            return self._result("entails", assume, settings, goal=goal)
        try:
            model = (self & self._apply("nor", [goal])).sat(assume, **settings).model
        except Stopped as stop:
            raise self._stopped(stop, self._formula) from None
        return Result(model is None, entails=model is None, counter_model=model)

    def prove(
        self,
        goal: str | None = None,
        assume: Literals | None = None,
        *,
        valid: bool = False,
        closure: bool = False,
        strategy: str | None = None,
        limit: int | None = None,
        trace: Path | None = None,
        **settings: "Unpack[Settings]",
    ) -> Result:
        """A refutation by resolution, of the formula together with the negation of `goal`."""
        options = {"valid": valid, "closure": closure, "strategy": strategy, "resolvents": limit}
        return self._result("prove", assume, settings, goal=goal, trace=trace, **options)

    def check(
        self,
        assume: Literals | None = None,
        *,
        against: "Circuit | None" = None,
        require: str | Sequence[str] | None = None,
        conflicts: int | None = None,
        **settings: "Unpack[Settings]",
    ) -> Result:
        """Proves that it is a d-DNNF, and that it has the models of `against`."""
        other = None if against is None else against._formula
        listed = require if require is None or isinstance(require, str) else ",".join(require)
        return self._result("check", assume, settings, other=other, require=listed, conflicts=conflicts)

    def analyze(
        self,
        assume: Literals | None = None,
        *,
        count_time: float | None = None,
        **settings: "Unpack[Settings]",
    ) -> Result:
        """The count, core, dead and false-optional features, atomic sets and redundant rules."""
        return self._result("analyze", assume, settings, count_time=count_time)

    def explain(
        self,
        assume: Literals | None = None,
        *,
        goal: str | None = None,
        repair: bool = False,
        **settings: "Unpack[Settings]",
    ) -> Result:
        """The rules that leave `assume` no model, or from which `goal` follows."""
        return self._result("explain", assume, settings, goal=goal, repair=bool(repair))

    def cover(
        self,
        t: int = 2,
        assume: Literals | None = None,
        *,
        effort: int | None = None,
        only: Variables | None = None,
        **settings: "Unpack[Settings]",
    ) -> Result:
        """Few `models` that together hold every possible combination of `t` values."""
        return self._result("cover", assume, settings, t=t, effort=effort, only=only)

    def diff(
        self,
        new: "Circuit",
        assume: Literals | None = None,
        *,
        count_time: float | None = None,
        **settings: "Unpack[Settings]",
    ) -> Result:
        """How the features and the products of `new` differ. The result is true if they do not."""
        if not isinstance(new, Circuit):
            raise TypeError(f"expected a circuit, not {type(new).__name__}")
        return self._result("diff", assume, settings, other=new._formula, count_time=count_time)

    def diagnose(
        self,
        *observe: Literals,
        observations: Path | None = None,
        minimal: Literal["cardinality", "subset"] = "cardinality",
        components: Variables | None = None,
        healthy: Variables | None = None,
        priors: Mapping[Any, Amount] | Path | None = None,
        count: bool = False,
        test: Variables | None = None,
        limit: int | None = None,
        output: Path | None = None,
        passes: str | None = None,
        assume: Literals | None = None,
        **settings: "Unpack[Settings]",
    ) -> Result:
        """The minimal sets of faulty components that explain each of the observations."""
        return self._result(
            "diagnose",
            assume,
            settings,
            observe=observe,
            observations=observations,
            minimal=minimal,
            components=components,
            healthy=healthy,
            priors=priors,
            count=count,
            test=test,
            limit=limit,
            output=output,
            passes=passes,
        )

    def pieces(
        self,
        assume: Literals | None = None,
        *,
        limit: int | None = None,
        passes: str | None = None,
        **settings: "Unpack[Settings]",
    ) -> Result:
        """The finished branches of the tableau, as formula text."""
        return self._result("pieces", assume, settings, limit=limit, passes=passes)

    @overload
    def log_probability(
        self, p: "ArrayLike", *, gradient: Literal[False] = False, **settings: "Unpack[Settings]"
    ) -> "Array": ...

    @overload
    def log_probability(
        self, p: "ArrayLike", *, gradient: Literal[True], **settings: "Unpack[Settings]"
    ) -> "tuple[Array, Array]": ...

    def log_probability(
        self, p: "ArrayLike", *, gradient: bool = False, **settings: "Unpack[Settings]"
    ) -> "Array | tuple[Array, Array]":
        """The natural logarithm of the probability that it holds, and its derivative by `p`.

        The last axis of `p` has the probability of each of `variables`. An array of float64 in C
        order is not copied.
        """
        import numpy

        given = numpy.require(numpy.atleast_1d(p), numpy.float64, ["C", "ALIGNED", "ENSUREARRAY"])
        width = self._formula.width()
        if given.shape[-1] != width:
            raise InputError(f"p has {given.shape[-1]} columns, but there are {width} variables")
        logs = numpy.empty(given.shape[:-1])
        rows = given.reshape(logs.size, width)
        slopes = numpy.empty(rows.shape) if gradient else None
        try:
            call(settings).log_probabilities(self._formula, rows, logs.reshape(-1), slopes)
        except Stopped as stop:
            raise self._stopped(stop, self._formula.compiled_so_far()) from None
        return logs if slopes is None else (logs, slopes.reshape(given.shape))
