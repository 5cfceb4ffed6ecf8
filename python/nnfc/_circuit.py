"""The questions that a circuit answers."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, cast, overload

from . import _cluster
from ._errors import InputError, Stopped
from ._native import Formula, quoted
from ._results import Result
from ._settings import Settings, call, given_or_fresh_seed
from ._types import Amount, Key, Model, Path
from ._value import Literals, Value, Variables

if TYPE_CHECKING:
    import numpy
    from numpy.typing import ArrayLike, NDArray
    from typing_extensions import Unpack

    Array = NDArray[numpy.float64]

Number = int | float | Fraction | Decimal
_NARROWING = ("where", "evidence", "likelihood")


class Asking(Settings, total=False):
    """The keywords that every question takes."""

    where: "str | Circuit | None"
    """Only the models are considered in which this formula holds."""
    evidence: Mapping[Any, Any] | Path | None
    """More assumptions: the states that were observed, or a file with them."""
    likelihood: Mapping[Any, Amount] | None
    """Soft evidence: the weight of each state, such as `"test=positive"`, is multiplied by its number."""


class Optimum(Asking, total=False):
    """The keywords of `best`."""

    costs: Mapping[Any, Amount] | Path | None
    costs_from: str | None
    exact: bool
    only: Variables | None


def _of_call(settings: Asking) -> Settings:
    return cast(Settings, {key: it for key, it in settings.items() if key not in _NARROWING})


def _observed(settings: Asking) -> dict[str, Any]:
    return {"evidence": settings.get("evidence"), "likelihood": settings.get("likelihood")}


class Circuit(Value):
    """An immutable formula of any shape, from a source to a compiled circuit.

    Any two combine with `&`, `|` and `^`, by the names of their variables. A question compiles what
    it needs, once. Each takes `assume`, as a dict, a list such as `[motor, ~road]` or of DIMACS
    literals, or a text such as `"motor,-road"`. Each also takes a formula as `where`, `evidence`
    and `likelihood`, and the keywords `time_limit`, `memory_limit`, `threads`, `seed`, `progress` and
    `stats_file`.
    """

    _is_counted = False
    _count: Number | None = None
    """The count without assumptions, since counting a source leaves no circuit to ask again."""

    def _under(self, settings: Asking) -> tuple[Formula, str | None]:
        """What to ask about, and the text of the condition unless that is a part of it."""
        where = settings.get("where")
        if where is None or isinstance(where, str):
            return self._formula, where
        both = self & where
        # This fails on a variable that only the condition has, which would change every count.
        self._formula.spelled(both.variables, False)
        return both._formula, None

    def _ask(self, question: str, assume: Literals | None, settings: Asking, **options: Any) -> Any:
        formula, options["where"] = self._under(settings)
        options["assume"] = assume
        answer, stopped = call(_of_call(settings)).ask(formula, question, options | _observed(settings))
        if stopped:
            stop = self._stopped(stopped, self._formula.compiled_so_far())
            stop.answer = answer if isinstance(answer, Result) else None
            stop.partial._is_counted = True
            raise stop
        return answer

    def _result(
        self, question: str, assume: Literals | None, settings: Asking, **options: Any
    ) -> Result:
        result: Result = self._ask(question, assume, settings, **options)
        return result

    def count(
        self,
        assume: Literals | None = None,
        *,
        exact: bool = False,
        executor: Any = None,
        **settings: "Unpack[Asking]",
    ) -> Number:
        """The number of models. With weights it is their weight: a float, or `exact` a Fraction."""
        count: Number
        if executor is not None:
            if any(it is not None for it in _observed(settings).values()):
                raise InputError("with an executor, give evidence as `assume`, and no likelihood")
            source, where = self._under(settings)
            if where is not None:
                source = self.run(f"conjoin(formula={quoted(where)})")._formula
                self._formula.spelled(source.variables(), False)
            source = source if assume is None else source.conjoined(assume)
            try:
                count = _cluster.count(source, executor, exact, _of_call(settings))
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
            if assume is None and not exact and all(settings.get(it) is None for it in _NARROWING):
                self._count = count
        return Fraction(count) if exact and self._formula.is_weighted() else count

    def estimate(
        self,
        assume: Literals | None = None,
        *,
        rounds: int | None = None,
        confidence: float | None = None,
        **settings: "Unpack[Asking]",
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
        **settings: "Unpack[Asking]",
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
        **settings: "Unpack[Asking]",
    ) -> Model | None:
        """What holds in every model; None if there is no model."""
        backbone: Model | None = self._ask("backbone", assume, settings, only=only)
        return backbone

    def models(
        self,
        assume: Literals | None = None,
        *,
        limit: int | None = None,
        **settings: "Unpack[Asking]",
    ) -> Iterator[Model]:
        """Each model once, found as it is asked for. `time_limit` runs from this call on."""
        formula, where = self._under(settings)
        options = {"assume": assume, "limit": limit, "where": where, **_observed(settings)}
        return self._stream(call(_of_call(settings)).models(formula, options))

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
        **settings: "Unpack[Asking]",
    ) -> list[Model]:
        """Random models, uniform or by weight. They are fresh each time, unless there is a `seed`."""
        seed = given_or_fresh_seed(settings)
        models: list[Model] = self._ask("sample", assume, settings, n=n, only=only, sample_seed=seed)
        return models

    @overload
    def best(
        self, assume: Literals | None = None, *, n: None = None, **options: "Unpack[Optimum]"
    ) -> Result: ...

    @overload
    def best(
        self, assume: Literals | None = None, *, n: int, **options: "Unpack[Optimum]"
    ) -> list[Result]: ...

    def best(
        self,
        assume: Literals | None = None,
        *,
        n: int | None = None,
        costs: Mapping[Any, Amount] | Path | None = None,
        costs_from: str | None = None,
        exact: bool = False,
        only: Variables | None = None,
        **settings: "Unpack[Asking]",
    ) -> Result | list[Result]:
        """The `model` of the greatest weight, or of the least cost, and that `value`.

        With `n`, a list of that many of the best, in order. With `only`, the best values of those
        variables: weights are summed over the others, and costs are least over them.
        """
        options = {"costs": costs, "costs_from": costs_from, "exact": exact, "only": only}
        best: Result | list[Result] = self._ask("best", assume, settings, limit=n, **options)
        return best

    def mcard(self, assume: Literals | None = None, **settings: "Unpack[Asking]") -> Result:
        """The fewest true variables in a model."""
        return self._result("mcard", assume, settings)

    def sat(
        self,
        assume: Literals | None = None,
        *,
        method: Literal["cdcl", "dpll", "dpfs"] = "cdcl",
        heuristic: str | None = None,
        trace: Path | None = None,
        **settings: "Unpack[Asking]",
    ) -> Result:
        """Whether it is `satisfiable`, and a `model`."""
        return self._result("sat", assume, settings, method=method, heuristic=heuristic, trace=trace)

    def entails(
        self, goal: "Circuit | str", assume: Literals | None = None, **settings: "Unpack[Asking]"
    ) -> Result:
        """Whether `goal` holds in every model, and else a `counter_model`."""
        if isinstance(goal, str):
            return self._result("entails", assume, settings, goal=goal)
        try:
            model = (self & self._apply("nor", [goal])).sat(assume, **settings).model
        except Stopped as stop:
            raise self._stopped(stop, self._formula) from None
        return Result(model is None, entails=model is None, counter_model=model)

    def equivalent(
        self, other: "Circuit", assume: Literals | None = None, **settings: "Unpack[Asking]"
    ) -> Result:
        """Whether `other` has the same models, and else a `counter_model` that only one of them has.

        Variables are matched by name, and one that only one side has is free in the other.
        """
        try:
            model = (self ^ other).sat(assume, **settings).model
        except Stopped as stop:
            raise self._stopped(stop, self._formula) from None
        return Result(model is None, equivalent=model is None, counter_model=model)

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
        **settings: "Unpack[Asking]",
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
        **settings: "Unpack[Asking]",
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
        **settings: "Unpack[Asking]",
    ) -> Result:
        """The count, core, dead and false-optional features, atomic sets and redundant rules."""
        return self._result("analyze", assume, settings, count_time=count_time)

    def explain(
        self,
        assume: Literals | None = None,
        *,
        goal: str | None = None,
        repair: bool = False,
        **settings: "Unpack[Asking]",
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
        **settings: "Unpack[Asking]",
    ) -> Result:
        """Few `models` that together hold every possible combination of `t` values."""
        return self._result("cover", assume, settings, t=t, effort=effort, only=only)

    def diff(
        self,
        new: "Circuit",
        assume: Literals | None = None,
        *,
        count_time: float | None = None,
        **settings: "Unpack[Asking]",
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
        **settings: "Unpack[Asking]",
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

    def cutsets(
        self,
        assume: Literals | None = None,
        *,
        max_order: int | None = None,
        limit: int | None = None,
        **settings: "Unpack[Asking]",
    ) -> list[Result]:
        """The minimal cut sets, each with its `events` and its `probability`, the shortest first.

        With `limit`, that many of the likeliest, in order.
        """
        found: list[Result] = self._ask("cutsets", assume, settings, max_order=max_order, limit=limit)
        return found

    def count_cutsets(
        self,
        assume: Literals | None = None,
        *,
        max_order: int | None = None,
        **settings: "Unpack[Asking]",
    ) -> dict[int, int]:
        """How many minimal cut sets have each number of events. None of them is listed for that."""
        counts: dict[int, int] = self._ask("cutsets", assume, settings, max_order=max_order, by_order=True)
        return counts

    def importance(
        self,
        assume: Literals | None = None,
        *,
        exact: bool = False,
        only: Variables | None = None,
        **settings: "Unpack[Asking]",
    ) -> dict[Key, Result]:
        """Each event's `birnbaum`, `criticality`, `diagnosis`, `raw` and `rrw`, the most critical first."""
        measures: dict[Key, Result] = self._ask("importance", assume, settings, exact=exact, only=only)
        return measures

    def pieces(
        self,
        assume: Literals | None = None,
        *,
        limit: int | None = None,
        passes: str | None = None,
        **settings: "Unpack[Asking]",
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
