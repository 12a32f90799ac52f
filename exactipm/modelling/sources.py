"""Whatever users pass where a model is asked for."""

import os
from importlib import import_module
from typing import Any, TypeAlias, cast

from exactipm.errors import InputError
from exactipm.modelling.assembly import Assembly
from exactipm.modelling.libraries import library_of_model
from exactipm.problems import LCP, Model, Problem
from exactipm.problems.conversions import as_program
from exactipm.problems.floats import Floats
from exactipm.problems.validation import is_algebraic, is_conic, require_rational_data

LibraryModel: TypeAlias = Any  # none of the libraries need be installed
Source: TypeAlias = Model | str | os.PathLike[str] | LibraryModel


def problem_from(model: Source, *, floats: Floats = "decimal", relax: bool = False) -> Problem:
    """The Problem that a PuLP, Pyomo, CVXPY, optlang or COBRApy model states, without solving it;
    for a CVXPY model with cones, the SDP.

    `floats` says what the model's floats mean, as in `linprog`, and `relax` drops integrality. A
    file's path, or an LP, QP or SDP of this library, is taken too.
    """
    stated = _any_model(model, floats, relax)
    problem = cast(Problem, stated) if is_conic(stated) else solvable(stated)
    if isinstance(problem, LCP):
        raise InputError("problem_from gives an LP or a QP, but this model is an LCP")
    return problem


def solvable(source: Source) -> Problem | LCP:
    """The LP, QP or LCP that a model or a file's path stands for."""
    model = stated_model(source)
    require_rational_data(model)
    return model if isinstance(model, Problem | LCP) else as_program(model)


def checkable(source: Source) -> Problem | LCP:
    """As `solvable`, but an SDP or an LP with irrational data passes too."""
    model: Any = _any_model(source)
    return model if is_algebraic(model) or is_conic(model) else solvable(model)


def stated_model(source: Source) -> Model:
    """The model in the form that it was stated in, which may be a paper's special form."""
    if is_conic(model := _any_model(source)):
        raise InputError(
            "this operation is not for a semidefinite program, which can be solved, "
            "verified, explained and written"
        )
    return model


def _any_model(source: Source, floats: Floats = "decimal", relax: bool = False) -> Model:
    if isinstance(source, Model) or is_algebraic(source) or is_conic(source):
        return cast(Model, source)
    if isinstance(source, str | os.PathLike):
        from exactipm.formats import read

        return read(source, relax=relax)
    if (library := library_of_model(source)) is None:
        raise InputError(f"a model or a file's path is needed, not a {type(source).__name__}")
    reader = import_module(f"exactipm.modelling.{library}_models")
    problem: Problem = reader.read(source, Assembly(floats, relax))
    return problem
