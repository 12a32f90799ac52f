import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy
from gmpy2 import mpq

import exactipm as ex
from exactipm.display import tex
from exactipm.display.latex import to_latex
from exactipm.lemmas import Outcome


def test_an_optimum_is_written_exactly():
    written = to_latex(ex.linprog([-1, "1/2"], [[3, -1]], [1], bounds=(0, 2)))
    assert r"$\min$\quad $- x_{0} + \frac{1}{2}\,x_{1}$" in written
    assert r"$\texttt{ub0}$:\quad $3\,x_{0} - x_{1} \le 1$" in written
    assert r"0 \le x_{1} \le 2" in written and r"optimal value $-\frac{1}{3}$" in written
    assert r"x_{0} = \frac{1}{3}" in written and r"y[\texttt{ub0}] = -\frac{1}{3}" in written


def test_a_long_number_keeps_its_digits_and_its_meaning():
    written = to_latex(ex.linprog([Fraction(7**50, 3**70)])).replace("\\allowbreak\n", "")
    assert rf"({7**50}/{3**70})\,x_{{0}}" in written


def test_a_quadratic_objective():
    written = to_latex(ex.solve_qp([[2, 3], [3, 10]], [0, 0]))
    assert r"x_{0}^2 + 3\,x_{0} \cdot x_{1} + 5\,x_{1}^2" in written


def test_a_contradiction_is_spelled_out():
    written = to_latex(ex.linprog([0, 0], [[-1, -1]], [-5], bounds=(0, 2)))
    assert "at least $5$" in written and "at most $4$" in written


def test_names_are_never_commands():
    assert tex.text("\\a_%\n") == r"\texttt{{\char92}a{\char95}{\char37}{\char92}n}"
    assert tex.text("λ≠名") == r"\texttt{$\lambda$${\ne}$(U+540D)}"


def test_a_counterexample(report):
    written = to_latex(report)
    assert written == to_latex(report.counterexample) and written.isascii()
    assert r"\frac{1}{2} & -\frac{1}{2}" in written and r"\input" not in written


def test_a_proof_says_whose_it_is(report):
    proved = replace(report, outcome=Outcome.PROVED, counterexample=None, scope="n")
    assert "proved by machine for n" in to_latex(replace(proved, proved_by="machine"))
    assert "argument" in to_latex(replace(proved, proved_by="argument"))


def wide_results():
    hilbert = [[Fraction(1, i + j + 1) for j in range(30)] for i in range(30)]
    long = ex.linprog_problem([-(7**200), Fraction(-1, 3**150)], [[11**90, 1], [1, 1]], [1, 2**99])
    names = {"variables": ("flow_" * 40, "名" * 30 + " a b" * 30), "rows": ("r" * 200, "x1")}
    return [
        ex.solve(replace(long, **names)),
        ex.linprog([-1] * 30, hilbert, [1] * 30),
        ex.solve_lcp(hilbert, [-sum(row) - (k == 0) for k, row in enumerate(hilbert)]),
        ex.solve_lcp([[-(i < j) + (i >= j) for j in range(11)] for i in range(11)], [-1] * 11),
        ex.solve_lcp([[2, 1], [1, 2]], [0, 1], [2, 3], width="1e-200"),
        ex.linprog([0], [[-(3**200)]], [-(7**300)], bounds=(0, 1)),
        ex.solve_lcp([[1 + (i == j) for j in range(31)] for i in range(31)], [-32] * 31),
    ]


def irrational_results():
    root, long = sympy.sqrt(2), sympy.Rational(7**100, 3**150)
    return [
        ex.linprog([-1, -root], [[1 + root, 1], [1, sympy.cbrt(3)]], [4, 5]),
        ex.linprog([-long * root - 1], [[long + sympy.sqrt(10**80 + 1)]], [1]),
    ]


def many_rows():
    """A chain, whose proof needs every link."""
    links = [[(j == i) - (j == i + 1) for j in range(81)] for i in range(80)]
    return ex.linprog([0] * 80 + [1], links, [-1] * 80)


def test_a_large_model_is_written_in_lines_that_tex_can_read():
    names = [f"{'_' * 19}{j}" for j in range(1500)]
    problem = replace(ex.linprog_problem([1] * 1500, [[-1] * 1500], [0]), variables=names)
    written = to_latex(ex.solve(problem))
    assert written.count(tex.name(names[-1])) == 4
    assert max(map(len, written.split(r"\par"))) < 200_000


def test_refusals(results):
    with pytest.raises(ex.CertificateError):
        to_latex(replace(results[0].certificate, objective=mpq(0)))
    with pytest.raises(ex.InputError, match="not a str"):
        to_latex("x")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_everything_compiles_without_packages_and_keeps_to_the_page(tmp_path, results, report):
    subjects = [*results, *wide_results(), *irrational_results(), many_rows()]
    subjects += [report, replace(report, counterexample=None)]
    body = "\n".join(map(to_latex, subjects))
    body += "".join(ex.explain(r, latex=True) for r in subjects if isinstance(r, ex.Result))
    body += r"\par".join(
        tex.text("a" + chr(code)) for code in [*range(0x400), *range(0x2070, 0x2310)]
    )
    source = tmp_path / "paper.tex"
    source.write_text(f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}\n")
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", source.name]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, input=b"", timeout=120)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1000:]
    assert b"Overfull" not in done.stdout
