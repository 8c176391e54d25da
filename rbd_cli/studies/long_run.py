"""A block of a plant in the long run: what of it is solved exactly, and what must be sampled."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from copy import copy
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from rbd_cli.compiler import Compiled, LargeTreeError
from rbd_cli.compiler.dependence.equivalent_series import collapsed
from rbd_cli.compiler.dependence.groups import tied_groups
from rbd_cli.errors import LimitError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.estimating import Effort

if TYPE_CHECKING:
    from rbd_cli.compiler.dependence.solved_group import Chains
    from rbd_cli.compiler.distribution.reduced_chain import ReducedChain
    from rbd_cli.compiler.enclosures import Enclosure
    from rbd_cli.compiler.partition import Partition, Solved
    from rbd_cli.studies.sampled_tree import SampledTree

Result = TypeVar("Result")


class LongRun(Generic[Result]):
    """`outer` is the plant with a stand-in for each enclosure that is `solved` or `estimated`.

    `attempt` is the study's exact work. Its `result` is the answer if nothing is estimated, and
    otherwise shows that the rest of the plant is within the limits. The groups of the components
    in `estimate` are estimated in any case. Past a limit, `bound` is tried on the rounded plant
    before the whole is estimated; if it gives an answer, that is `bounded` and not `result`. With
    another `compiler`, such as that of a time from new, nothing is estimated. With a `reason`, the
    whole is estimated at once; with a partition that is `made`, no other is sought.
    A study that names what it `needs_of_tree` may get a `tree`, which
    is too large for a diagram; `result` is then only the first of that tree's replicates.
    """

    def __init__(
        self,
        plant: Plant,
        root: str,
        effort: Effort,
        attempt: Callable[[Compiled], Result],
        *,
        compiler: type[Compiled] = Compiled,
        estimate: Collection[str] = (),
        chains: Chains | None = None,
        fifo_form: bool = True,
        bound: Callable[[LongRun[Result]], Any] | None = None,
        reason: str = "",
        made: Partition | None = None,
        needs_of_tree: Literal["figures", "importance"] | None = None,
    ) -> None:
        self.plant, self.root, self.effort, self.compiler = plant, root, effort, compiler
        self.chains: Chains = {} if chains is None else chains
        self.outer = plant
        self.solved: tuple[Solved, ...] = ()
        self.estimated: Mapping[Enclosure, str] = {}
        self.bounded: Any = None
        self.tree: SampledTree | None = None
        if made:
            self._take(made)
        elif reason:
            self.estimate_whole(reason)
        elif compiler is Compiled and tied_groups(collapsed(plant, [root]).plant):
            self._partition(estimate, fifo_form)
        try:
            self.result = attempt(compiled := self.compiled())
        except LimitError as refusal:
            if effort.refuses:
                raise
            if isinstance(refusal, LargeTreeError) and needs_of_tree:
                with suppress(LargeTreeError):
                    self._sample_tree(compiled, refusal, needs_of_tree, attempt)
                    return
            if bound and not self.estimated and not isinstance(refusal, LargeTreeError):
                with suppress(LimitError):
                    self.bounded = bound(self)
                    return
            if compiler is not Compiled:
                raise
            self.estimate_whole(refusal.problems[0].message.partition(". ")[0])
            self.result = attempt(self.compiled())

    def _sample_tree(
        self,
        compiled: Compiled,
        refusal: LargeTreeError,
        needs: str,
        attempt: Callable[[Compiled], Result],
    ) -> None:
        from rbd_cli.studies.sampled_tree import SampledTree

        if self.estimated or self.solved or compiled.groups:
            raise refusal
        tree = SampledTree(compiled, refusal, self.effort, importance=needs == "importance")
        self.result, self.tree = tree.replicates(attempt, count=1)[0], tree

    def compiled(self, stand_ins: Mapping[str, ReducedChain] = {}, root: str = "") -> Compiled:
        parts = {each.enclosure.leaf: each.part for each in self.solved} | dict(stand_ins)
        states = self.effort.states
        return self.compiler(
            self.outer, root or self.root, max_states=states, chains=self.chains, stand_ins=parts
        )

    def rounded(self, *, up: bool, fineness: float) -> LongRun[Result]:
        from rbd_cli.compiler.rounded import rounded

        other = copy(self)
        other.compiler = rounded(up=up, fineness=fineness, compiler=self.compiler)
        return other

    def estimate_whole(self, reason: str) -> None:
        from rbd_cli.compiler.partition import estimated_whole

        self._take(estimated_whole(self.plant, self.root, reason))

    @property
    def note(self) -> str:
        """One line that says whether the figures are exact, and why."""
        if self.tree:
            return self.tree.note
        if reasons := list(dict.fromkeys(filter(None, self.estimated.values()))):
            more = f"; and {len(reasons) - 2:,} more such groups" if reasons[2:] else ""
            return f"Estimated by simulation, as {'; and '.join(reasons[:2])}{more}."
        crews = [f"crew '{each.form.crew.name}'" for each in self.solved[:3]]
        return f"Exact, by the product form of {' and '.join(crews)}." if crews else "Exact."

    def _partition(self, estimate: Collection[str], fifo_form: bool) -> None:
        from rbd_cli.compiler.dependence.state_space import NotMarkovError
        from rbd_cli.compiler.partition import partition

        effort = self.effort
        try:
            self._take(
                partition(
                    self.plant,
                    self.root,
                    effort.states,
                    self.chains,
                    exact=effort.refuses,
                    estimate=estimate,
                    fifo_form=fifo_form,
                )
            )
        except (NotMarkovError, LimitError) as refusal:
            if not effort.refuses:
                raise
            raise effort.refusal(refusal) from None

    def _take(self, partition: Partition) -> None:
        self.outer, self.solved, self.estimated = partition
