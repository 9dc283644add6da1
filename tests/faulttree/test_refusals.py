"""Faulty trees are refused with the place named, and damaged files never crash a reader."""

import random

import pytest

from gridrisk.faulttree import parse_tree, solve_tree
from gridrisk.problems import InputError
from tests.faulttree.trees import SAMPLES, damaged

EVENT = "\nevents.a.probability = 0.5"
XML = '<opsa-mef>\n<define-gate name="T">{}</define-gate>\n'
XML += '<define-basic-event name="a">{}</define-basic-event></opsa-mef>'
A, HALF = '<event name="a"/>', '<float value="0.5"/>'


@pytest.mark.parametrize(
    ("suffix", "text", "row", "words"),
    [
        ("toml", 'top = "T"\ngates.T.or = ["T", "a"]' + EVENT, 2, 'cycle: "T" -> "T"'),
        ("toml", 'top = "T"\ngates.T.or = ["A"]' + EVENT, 2, '"A" is not defined; did you mean "a"?'),
        ("toml", 'top = "T"\ngates.T.xor = ["a"]' + EVENT, 2, '"xor" is not supported'),
        ("toml", 'top = "a"\nevents.a.probability = 1.5', 2, "from 0 to 1"),
        (
            "toml",
            'top = "a"\n[events.a]\nlife.weibull = { scale = 5, shape = 2 }',
            2,
            "scale_hours and shape",
        ),
        ("toml", 'top = "a"\n[events.a]\nlife.exponential.rate_per_hour = nan', 2, "must be a number"),
        ("dft", "toplevel T;\nT and U a;\nU or T a;\na lambda=1;", 2, "cycle"),
        ("dft", "toplevel T;\nT and a b;\na lambda=1;", 2, '"b" is not defined'),
        ("dft", "toplevel T;\nT pand-excl a;\na lambda=1;", 2, '"pand-excl" is not supported'),
        ("dft", "toplevel T;\nT 2of3 a;\na lambda=1;", 2, "does not fit"),
        ("dft", "toplevel a;\na lambda=1 repair=2;", 2, "repair is not supported"),
        ("dft", "toplevel a;\na lambda=0,5;", 2, "must be a number"),
        ("dft", "toplevel a;\na lambda=1\nb lambda=1;", 2, "semicolon"),
        ("dft", "toplevel a;\na lambda=1;\na lambda=2;", 3, "already defined in row 2"),
        ("dft", "toplevel X;\nX wsp a b;\nY wsp a b;\na prob=0; b prob=0;", 3, "same primary"),
        ("xml", XML.format('<gate name="T"/>', HALF), 2, "cycle"),
        ("xml", XML.format('<gate name="b"/>', HALF), 2, '"b" is not defined'),
        ("xml", XML.format(f"<pand>{A}</pand>", HALF), 2, "<pand> is not supported"),
        ("xml", XML.format(A, '<float value="1.5"/>'), 3, "from 0 to 1"),
        ("xml", XML.format(A, ""), 3, "exactly one probability"),
        ("xml", XML.format("<not>" * 200 + A + "</not>" * 200, HALF), 2, "nested"),
        ("xml", '<!DOCTYPE x [\n<!ENTITY e "a">]>' + XML.format(A, HALF), 2, "entities"),
        ("xml", "<opsa-mef>\n<define-substitution/></opsa-mef>", 2, "not supported"),
    ],
)
def test_faults_are_placed(suffix, text, row, words):
    with pytest.raises(InputError) as refusal:
        parse_tree(text.encode(), f"t.{suffix}")
    problem = refusal.value.problems[0]
    assert (problem.file, problem.row) == (f"t.{suffix}", row)
    assert words in problem.message


def test_all_faults_are_listed_together():
    with pytest.raises(InputError) as refusal:
        parse_tree(b"toplevel T;\nT and a b c;\na lambda=-1;\nb nor a;", "t.dft")
    assert sorted(problem.row for problem in refusal.value.problems) == [2, 3, 4]


@pytest.mark.parametrize("file", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(file, encoding):
    saved = SAMPLES[file].replace("\n", "\r\n").encode(encoding)
    assert parse_tree(saved, file) == parse_tree(SAMPLES[file].encode(), file)


@pytest.mark.parametrize("file", SAMPLES)
def test_damaged_files_are_solved_or_refused(file):
    rng, refused = random.Random(0), 0
    for _ in range(300):
        try:
            assert (
                0
                <= solve_tree(parse_tree(damaged(SAMPLES[file], rng), file), 1, "two-moment").probability
                <= 1
            )
        except InputError as refusal:
            refused += all(problem.file == file for problem in refusal.problems)
    assert 100 < refused < 300
