"""The whole file: the development, the model, the certificate and the theorem `certified`."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from importlib import resources
from itertools import count

from exactipm.certificates.checker import check
from exactipm.certificates.claims import Certificate, Crossed, Infeasible, Optimal, Unbounded
from exactipm.errors import InputError
from exactipm.formats.certificate_writer import require_certificate
from exactipm.formats.coq.literals import argument, evidence, fraction, listed, shared
from exactipm.formats.coq.model import Statement, model_lines
from exactipm.formats.coq.names import comment
from exactipm.formats.coq.plain import plain_lines
from exactipm.formats.files import PathLike, write_text
from exactipm.formats.inequalities import multipliers_of, require_rational_lp
from exactipm.problems import Model, Problem
from exactipm.quotients import over_one_denominator
from exactipm.rationals import Rational

# The longest integers of a certificate that are written in decimal, which Coq reads slowly.
_DECIMAL_BITS, _DECIMAL_BITS_IF_SMALL = 24, 400


def write_coq(certificate: Certificate, path: PathLike) -> None:
    """Check the certificate of an LP, and write it as a Coq file that proves its verdict."""
    write_text(path, coq_text(certificate))


def require_provable(model: Model) -> Problem:
    return require_rational_lp(model, "a Coq export")


def coq_text(certificate: Certificate) -> str:
    require_certificate(certificate)
    problem = require_provable(certificate.problem)
    if not isinstance(certificate, Optimal | Infeasible | Crossed | Unbounded):
        raise InputError(f"a Coq export cannot state that a problem is {certificate.status}")
    check(certificate)
    statement = Statement(problem)
    development = resources.files(__package__).joinpath("development.v").read_text("utf-8")
    lines = [development, "(** * 4. The model. A reader must see that it is the one meant. *)", ""]
    if problem.name:
        lines.append(comment(problem.name))
    lines += [*model_lines(statement), "", "(** * 5. The certificate, and the theorem *)", ""]
    lines += _theorem(statement, certificate)
    if statement.is_small:
        lines += ["", "(** * 6. The theorem in ordinary inequalities *)", ""]
        lines += plain_lines(statement, certificate)
    return "\n".join([*lines, ""])


def _theorem(
    statement: Statement, claim: Optimal | Infeasible | Crossed | Unbounded
) -> Iterator[str]:
    verdict = f"{claim.status} model"
    if isinstance(claim, Optimal):
        verdict += f" {argument(fraction(claim.objective))}"
        yield from _vector(statement, "solution", claim.x)
        yield from _multipliers(statement, claim)
        arguments = "_ solution solution_scale multipliers multipliers_scale"
    elif isinstance(claim, Unbounded):
        yield from _vector(statement, "solution", claim.x)
        yield from _vector(statement, "ray", claim.ray)
        arguments = "solution solution_scale ray"
    else:
        yield from _multipliers(statement, claim)
        arguments = "multipliers"
    yield from ("", *statement.caveats, f"Theorem certified : {verdict}.", "Proof.")
    yield f"  refine ({claim.status}_sound model {arguments} _)."
    # The kernel computes once, at Qed. `vm_compute` would do the same work before it too.
    yield from ("  vm_cast_no_check (eq_refl true).", "Qed.")


def _vector(statement: Statement, name: str, values: Sequence[Rational]) -> Iterator[str]:
    definitions, entries = _scaled(statement, name, values)
    yield from definitions
    yield f"Definition {name} : list Z := {listed(entries)}%Z."


def _multipliers(statement: Statement, claim: Optimal | Infeasible | Crossed) -> Iterator[str]:
    """The rows' multipliers are written out. Those of the bounds follow from them, and are left
    to Coq, which computes a long number faster than it reads one."""
    problem, constraints = statement.problem, statement.constraints
    weights = multipliers_of(claim, problem, constraints)
    sign = problem.sign if isinstance(claim, Optimal) else 1
    given = [
        k for k in weights if isinstance(claim, Crossed) or not statement.is_bound(constraints[k])
    ]
    definitions, entries = _scaled(statement, "multipliers", [sign * weights[k] for k in given])
    items = ["Cancel" if k in weights else "Skip" for k in range(len(constraints))]
    for k, entry in zip(given, entries):
        items[k] = f"Times {argument(entry)}"
    yield from definitions
    yield f"Definition multipliers : list multiplier := {listed(items)}."


def _scaled(
    statement: Statement, name: str, values: Sequence[Rational]
) -> tuple[list[str], list[str]]:
    """The values as integers over `<name>_scale`, after the definitions that they need."""
    integers, scale = over_one_denominator(values)
    spell = cache(
        partial(
            evidence, decimal_bits=_DECIMAL_BITS_IF_SMALL if statement.is_small else _DECIMAL_BITS
        )
    )
    texts, serial = list(map(spell, integers)), count()
    names = {} if statement.is_small else shared(texts, lambda _: f"{name}{next(serial)}")
    definitions = [f"Definition {short} : Z := {text}." for text, short in names.items()]
    definitions.append(f"Definition {name}_scale : Z := {spell(scale)}.")
    return definitions, [names.get(text, text) for text in texts]
