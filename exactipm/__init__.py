"""Interior-point methods whose answers are proved."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from exactipm.certificates.claims import Place as Place
    from exactipm.certificates.claims import Status as Status
    from exactipm.display.latex import to_latex as to_latex
    from exactipm.errors import CertificateError as CertificateError
    from exactipm.errors import ExactipmError as ExactipmError
    from exactipm.errors import InputError as InputError
    from exactipm.errors import ModelWarning as ModelWarning
    from exactipm.errors import NotConvexError as NotConvexError
    from exactipm.errors import NoVerdictError as NoVerdictError
    from exactipm.formats import certificate_to_json as certificate_to_json
    from exactipm.formats import read as read
    from exactipm.formats import read_certificate as read_certificate
    from exactipm.formats import write as write
    from exactipm.formats import write_certificate as write_certificate
    from exactipm.formats import write_vipr as write_vipr
    from exactipm.limits import Limits as Limits
    from exactipm.problems import LCP as LCP
    from exactipm.problems import GravityProblem as GravityProblem
    from exactipm.problems import KarmarkarProblem as KarmarkarProblem
    from exactipm.problems import Problem as Problem
    from exactipm.problems import SelfDualProblem as SelfDualProblem
    from exactipm.problems.builders import linprog_problem as linprog_problem
    from exactipm.problems.builders import qp_problem as qp_problem
    from exactipm.solver.analysis import analyze as analyze
    from exactipm.solver.api import linprog as linprog
    from exactipm.solver.api import solve as solve
    from exactipm.solver.api import solve_qp as solve_qp
    from exactipm.solver.api import verify as verify
    from exactipm.solver.batch import solve_many as solve_many
    from exactipm.solver.centres import analytic_centre as analytic_centre
    from exactipm.solver.centres import mu_centre as mu_centre
    from exactipm.solver.certification import certify as certify
    from exactipm.solver.conditioning import conditioning as conditioning
    from exactipm.solver.lcp import NoEnclosureError as NoEnclosureError
    from exactipm.solver.lcp import solve_lcp as solve_lcp
    from exactipm.solver.modelling import maximize as maximize
    from exactipm.solver.modelling import minimize as minimize
    from exactipm.solver.modelling import sympy_problem as sympy_problem
    from exactipm.solver.result import Result as Result
    from exactipm.solver.runs import iterate as iterate
    from exactipm.solver.runs import read_trace as read_trace
    from exactipm.solver.runs import run as run

# Each name is imported when first used, so that `import exactipm` loads no heavy library.
_HOMES = {
    "Place": "certificates.claims",
    "Status": "certificates.claims",
    "to_latex": "display.latex",
    "CertificateError": "errors",
    "ExactipmError": "errors",
    "InputError": "errors",
    "ModelWarning": "errors",
    "NoVerdictError": "errors",
    "NotConvexError": "errors",
    "certificate_to_json": "formats",
    "read": "formats",
    "read_certificate": "formats",
    "write": "formats",
    "write_certificate": "formats",
    "write_vipr": "formats",
    "Limits": "limits",
    "LCP": "problems",
    "GravityProblem": "problems",
    "KarmarkarProblem": "problems",
    "Problem": "problems",
    "SelfDualProblem": "problems",
    "linprog_problem": "problems.builders",
    "qp_problem": "problems.builders",
    "analyze": "solver.analysis",
    "linprog": "solver.api",
    "solve": "solver.api",
    "solve_qp": "solver.api",
    "verify": "solver.api",
    "solve_many": "solver.batch",
    "analytic_centre": "solver.centres",
    "mu_centre": "solver.centres",
    "certify": "solver.certification",
    "conditioning": "solver.conditioning",
    "NoEnclosureError": "solver.lcp",
    "solve_lcp": "solver.lcp",
    "maximize": "solver.modelling",
    "minimize": "solver.modelling",
    "sympy_problem": "solver.modelling",
    "Result": "solver.result",
    "iterate": "solver.runs",
    "read_trace": "solver.runs",
    "run": "solver.runs",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactipm' has no attribute {name!r}")
    return getattr(import_module(f"exactipm.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
