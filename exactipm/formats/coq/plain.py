"""The theorem on a small LP once more, in ordinary inequalities and the user's names."""

from collections.abc import Iterator, Mapping

from exactipm.certificates.claims import Certificate, Optimal, Unbounded
from exactipm.formats.coq.literals import datum, fraction
from exactipm.formats.coq.model import Statement
from exactipm.formats.coq.names import comment
from exactipm.rationals import ZERO, Rational

_RELATIONS = {"G": ">=", "L": "<=", "E": "=="}


def plain_lines(statement: Statement, claim: Certificate) -> Iterator[str]:
    names, constraints = statement.names, statement.constraints
    parameters = f" ({' '.join(names)} : Q)" if names else ""
    for name, own in zip(names, statement.problem.variables):
        if name != own:
            yield comment(f"{name} stands for {own}")
    yield f"Definition subject_to{parameters} : Prop :="
    for k, c in enumerate(constraints, 1):
        text = f"{_sum(c.terms, ZERO, names)} {_RELATIONS[c.sense]} {datum(c.side)}"
        yield "  " + text + (" /\\" if k < len(constraints) else ".") + statement.label(c)
    if not constraints:
        yield "  True."
    yield from ("", f"Definition objective_value{parameters} : Q :=")
    yield from (f"  {_sum(statement.cost, statement.problem.constant, names)}.", "")
    at_x = "".join(f" (x v_{name})" for name in names)
    yield f"Lemma same_constraints x : feasible model x <-> subject_to{at_x}."
    yield "Proof. unfold subject_to. restate_constraints model. Qed."
    yield f"Lemma same_objective x : objective model x == objective_value{at_x}."
    yield from ("Proof. unfold objective_value. restate_objective model. Qed.", "")
    yield from _theorem(statement, claim)
    yield from ("Proof.", *(f"  {step}" for step in _proof(statement, claim)), "Qed.")


def _sum(terms: Mapping[int, Rational], constant: Rational, names: list[str]) -> str:
    parts = [
        (a, names[j] if abs(a) == 1 else f"{datum(abs(a))} * {names[j]}") for j, a in terms.items()
    ]
    if constant or not parts:
        parts.append((constant, datum(abs(constant))))
    (first, head), *rest = parts
    tail = "".join(f" {'-' if a < 0 else '+'} {text}" for a, text in rest)
    return f"{'-' if first < 0 else ''}{head}{tail}"


def _theorem(statement: Statement, claim: Certificate) -> Iterator[str]:
    names, minimum = statement.names, statement.problem.sense == "min"
    feasible, value = (" ".join([head, *names]) for head in ("subject_to", "objective_value"))
    some, every = (f"{word} {' '.join(names)} : Q, " * bool(names) for word in ("exists", "forall"))
    yield from (*statement.caveats, "Theorem certified_plainly :")
    if isinstance(claim, Optimal):
        optimum = fraction(claim.objective)
        yield f"  ({some}{feasible} /\\"
        yield f"     {value} == {optimum}) /\\"
        yield f"  ({every}{feasible} ->"
        yield f"     {value} {'>=' if minimum else '<='} {optimum})."
    elif isinstance(claim, Unbounded):
        level = "level" + "''" * ("level" in names)  # no stand-in has two primes
        yield f"  forall {level} : Q, {some}{feasible} /\\"
        yield f"    {value} {'<' if minimum else '>'} {level}."
    else:
        yield f"  {every}~ {feasible}."


def _proof(statement: Statement, claim: Certificate) -> list[str]:
    """It binds names of its own, so that none of the user's can disturb it."""
    names, minimum = statement.names, statement.problem.sense == "min"
    bound = [f"a{j}" for j in range(len(names))]
    from_numbers = [
        f"intros {' '.join([*bound, 'F'])}.",
        f"pose (x := point_of [{'; '.join(bound)}]).",
        "pose proof (proj2 (same_constraints x) F) as Feasible.",
    ]
    to_numbers = [f"exists {', '.join(f'(x v_{name})' for name in names)}."] * bool(names)
    to_numbers.append("refine (conj (proj1 (same_constraints x) F) _).")
    if isinstance(claim, Optimal):
        relation = "AtLeast" if minimum else "AtMost"
        return [
            "split. destruct (proj1 certified) as (x & F & V).",
            *to_numbers,
            "exact (restate_value Exactly _ _ _ (same_objective x) V).",
            *from_numbers,
            "pose proof (proj2 certified x Feasible) as V.",
            f"exact (restate_value {relation} _ _ _ (same_objective x) V).",
        ]
    if isinstance(claim, Unbounded):
        return [
            "intro v. destruct (certified v) as (x & F & V).",
            *to_numbers,
            f"exact (restate_{'below' if minimum else 'above'} v _ _ (same_objective x) V).",
        ]
    return [*from_numbers, "exact (certified x Feasible)."]
