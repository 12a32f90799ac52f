from proofs import reproduce


def test_the_quick_report_has_the_papers_figures(capsys):
    reproduce.main(["--quick"])
    out = capsys.readouterr().out
    assert out.count("1.5985 0.0025 0.7998 0.8005 0.0020") == 2 and out.count(" 59 ") >= 2
    assert out.count("0.2500 0.5000 2.0000") == 2 and "x = e" in out


def test_the_weighted_tables_at_order_4():
    problem, printed = reproduce.weighted_problem(4), reproduce.PRINTED_WEIGHTED
    assert reproduce.weighted_counts(problem, "theta") == printed["theta"][4]
    pairs = list(zip(reproduce.weighted_counts(problem, "sigma"), printed["sigma"][4]))
    assert all(abs(ours - theirs) <= 1 for ours, theirs in pairs[4:])
