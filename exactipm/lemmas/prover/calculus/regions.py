"""Showing that a system has no solution: space is cut until, on each part, one condition fails."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

from exactipm.lemmas.prover.calculus.cuts import partitions
from exactipm.lemmas.prover.calculus.samples import halving, seen_sign
from exactipm.lemmas.prover.calculus.signs import SignProver
from exactipm.lemmas.prover.steps import System
from exactipm.logic.calculus.building import UnsignedError
from exactipm.logic.calculus.checker import Region, fails, orthants
from exactipm.logic.calculus.cuts import Cut, pieces
from exactipm.logic.calculus.forms import Form, SingularError, as_term, numerator
from exactipm.logic.propositions import SIGNS, gap
from exactipm.logic.signs import Signs
from exactipm.logic.steps import Step
from exactipm.logic.terms import Term, number, variable

_DEEPEST_CUT = 14
_HALVINGS = 3  # along one line of cuts, for each level


def refute(system: System, prover: SignProver, level: int) -> Step | None:
    search = _Search(system, prover, level, [])
    is_empty = all(search.empty(region, 0, 0) for region in orthants(system))
    return prover.step(system, "regions", tuple(search.script)) if is_empty else None


class _Search(NamedTuple):
    system: System
    prover: SignProver
    level: int
    script: list[Term]

    def empty(self, region: Region, cuts: int, halvings: int) -> bool:
        self.prover.deadline.check()
        builder = self.prover.builder(region.cell)
        forms: dict[int, Form] = {}
        obstacles: list[Form] = []
        for k, condition in enumerate(self.system):
            try:
                form = builder.term(gap(condition), region.values)
            except SingularError as error:
                obstacles += [error.form] if isinstance(error, UnsignedError) else []
                continue
            if not _is_bound(form):
                forms[k] = form
            elif cut := next(partitions(form, builder), None):
                return self._all_empty(region, cut, cuts, halvings)
            elif self._fails(k, form, region):
                return True
        if any(self._fails(k, form, region) for k, form in forms.items()):
            return True
        if cuts >= _DEEPEST_CUT or not region.cell.ranges:
            return False
        seen = {k: seen_sign(form, region.cell) for k, form in forms.items()}
        unsettled = [forms[k] for k in forms if _may_fail(seen[k], SIGNS[self.system[k].operation])]
        for form in (*unsettled, *obstacles):
            if cut := next(partitions(numerator(form), builder), None):
                return self._all_empty(region, cut, cuts + 1, halvings)
        mixed = list(seen.values()).count(None) + len(obstacles)
        if mixed < 2 or halvings >= _HALVINGS * (self.level + 1):
            return False
        return self._all_empty(region, halving(region.cell), cuts, halvings + 1)

    def _fails(self, k: int, form: Form, region: Region) -> bool:
        relation, prove = self.system[k].operation, partial(self.prover.prove, level=self.level)
        found = fails(form, relation, region.cell, prove)
        self.script.extend([number(k)] * found)
        return found

    def _all_empty(self, region: Region, cut: Cut, cuts: int, halvings: int) -> bool:
        builder = self.prover.builder(region.cell)
        self.script.append(Term("=", variable(cut.name), as_term(cut.position)))
        with suppress(SingularError):
            parts = (region.part(piece, builder) for piece in pieces(cut, builder))
            return all(self.empty(part, cuts, halvings) for part in parts)
        return False


def _may_fail(seen: int | None, signs: Signs) -> bool:
    """Whether cutting where a form vanishes could settle its condition."""
    return seen is None or (0 in signs) != (seen in signs)


def _is_bound(form: Form) -> bool:
    """Whether it is ax + b, for rational a and b."""
    return len(form.atoms) <= 1 and all(
        a.kind == "variable" and e == 1 for monomial in form.terms for a, e in monomial
    )
