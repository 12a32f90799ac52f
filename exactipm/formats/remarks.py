"""What PuLP, GLPK and people put in comments, though it is part of the model."""

import re

from exactipm.errors import InputError
from exactipm.formats.draft import Draft
from exactipm.formats.faults import LineError

_PULP_SENSE = re.compile(r"^\*[ \t]*SENSE[ \t]*:[ \t]*(min|max)(?:imi[sz]e)?[ \t]*$", re.I | re.M)
_MAXIMUM_IN_PROSE = re.compile(r"^\*(?! exactipm: | Problem: ).*\bmaximi[sz]", re.I | re.M)
_GLPK_BANNER = re.compile(r"^\* Non-zeros: +[0-9]+\s+\* Format: +(?:Fixed|Free) MPS\b", re.M)
_GLPK_CONSTANT = re.compile(r"\\\* *constant term *= *(\S+?) *\*\\")


def line_of(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.start()) + 1


def apply_mps_remarks(draft: Draft, head: str, sense_is_stated: bool) -> None:
    """`head` is the text of an MPS file before its rows."""
    if remark := _PULP_SENSE.search(head):
        differs = remark[1].lower() != draft.sense
        if differs and sense_is_stated:
            draft.warn("sense", line_of(remark), "OBJSENSE overrules the sense in this comment")
        elif differs:
            draft.sense = "max"
            message = "the objective is maximised, as PuLP's comment says; most solvers skip it"
            draft.warn("sense", line_of(remark), message)
    elif not sense_is_stated and (remark := _MAXIMUM_IN_PROSE.search(head)):
        message = "this comment speaks of maximising, but without OBJSENSE MAX we minimise"
        draft.warn("sense", line_of(remark), message)
    if draft.constant and (banner := _GLPK_BANNER.search(head)):
        draft.constant = -draft.constant
        message = (
            "GLPK wrote this file, so the RHS of the objective is read as its constant; "
            "CPLEX and HiGHS read it as minus the constant"
        )
        draft.warn("constant", line_of(banner), message)


def apply_lp_remarks(draft: Draft, text: str) -> None:
    remark = _GLPK_CONSTANT.search(text)
    if remark is None or text[text.rfind("\n", 0, remark.start()) + 1 : remark.start()].count("\\"):
        return  # there is none, or it is itself commented out
    line = line_of(remark)
    if draft.constant:
        draft.warn("constant", line, "the objective's own constant overrules this comment")
        return
    try:
        draft.constant = draft.numbers[remark[1]]
    except InputError as error:
        raise LineError(line, f"the constant term: {error}") from None
    message = "the constant term in GLPK's comment is added to the objective; most solvers skip it"
    draft.warn("constant", line, message)
