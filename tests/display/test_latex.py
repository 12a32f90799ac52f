import shutil
import subprocess
from dataclasses import replace

import pytest
from gmpy2 import mpq

import exactipm as ex
from exactipm.display import tex
from exactipm.display.latex import to_latex


def test_an_optimum_is_written_exactly():
    written = to_latex(ex.linprog([-1, "1/2"], [[3, -1]], [1], bounds=(0, 2)))
    assert r"\min & - \texttt{x0} + \frac{1}{2}\,\texttt{x1}" in written
    assert r"\texttt{ub0}: & 3\,\texttt{x0} - \texttt{x1} \le 1" in written
    assert r"0 \le \texttt{x1} \le 2" in written and r"optimal value $-\frac{1}{3}$" in written
    assert r"x[\texttt{x0}] & = & \frac{1}{3}" in written


def test_a_quadratic_objective():
    written = to_latex(ex.solve_qp([[2, 3], [3, 10]], [0, 0]))
    assert r"\texttt{x0}^2 + 3\,\texttt{x0} \cdot \texttt{x1} + 5\,\texttt{x1}^2" in written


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


def test_refusals(results):
    with pytest.raises(ex.CertificateError):
        to_latex(replace(results[0].certificate, objective=mpq(0)))
    with pytest.raises(ex.InputError, match="at most 30"):
        to_latex(ex.linprog([1] * 31))
    with pytest.raises(ex.InputError, match="not a str"):
        to_latex("x")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_everything_compiles_without_packages(tmp_path, results, report):
    body = "\n".join(map(to_latex, [*results, report, replace(report, counterexample=None)]))
    body += r"\par".join(
        tex.text("a" + chr(code)) for code in [*range(0x400), *range(0x2070, 0x2310)]
    )
    source = tmp_path / "paper.tex"
    source.write_text(f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}\n")
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", source.name]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, input=b"", timeout=120)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1000:]
