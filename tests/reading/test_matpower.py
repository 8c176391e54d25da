import numpy as np
import pytest

from rbd_cli.errors import InputError
from rbd_cli.model.maintenance import Grid
from rbd_cli.reading.matpower import BUILT_IN, read_case

CASE = """function mpc = pair
%PAIR  It's two buses; mpc.baseMVA = 1;
mpc.version = '2';
mpc.baseMVA = 100;
%{
mpc.baseMVA = 7;
%}
mpc.bus = [
\t1\t3\t0\t0\t0\t0\t1\t1\t0\t230\t1\t1.1\t0.9;  % the reference [slack]
%\t9\t1\t0\t0\t0\t0\t1\t1\t0\t230\t1\t1.1\t0.9;
\t2, 1, 5e1, -.5, 0, 0, 1, 1, ... carried on
\t0, 230, 1, 1.1, 0.9
];
mpc.gen = [1 0 0 Inf -Inf 1 100 1 200 0];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1];
mpc.gencost = [2 0 0 2 10 0];
mpc.bus_name = {
\t'100% }; North';
\t'O''Hare';
};
end
"""


def read(text):
    return read_case(Grid("pair.m", (1.0,), text))


def test_a_case_is_read_through_its_comments_commas_and_continuations():
    case = read(CASE)
    assert case.base_mva == 100
    assert case.bus[:, :4].tolist() == [[1, 3, 0, 0], [2, 1, 50, -0.5]]
    assert case.gen[0, 3:5].tolist() == [np.inf, -np.inf]
    assert (case.gen.shape, case.branch.shape) == ((1, 21), (1, 13))


@pytest.mark.parametrize(
    "statement",
    [
        "mpc.branch(:, 3) = mpc.branch(:, 3) / 1.6;",
        "mpc.baseMVA = 10;",
        "mpc = scale_load(2, mpc);",
        "Vbase = 12.66;",
        "disp('hello');",
        "mpc.areas = [1 2]';",
        "mpc.areas = [1 2] * 2;",
        "mpc.notes = {disp(1)};",
        "other.baseMVA = 5;",
        "return; mpc.areas = 1;",
    ],
)
def test_a_statement_that_is_not_plain_data_is_refused_at_its_line(statement):
    with pytest.raises(InputError, match=r"pair\.m:21:1: .*never run"):
        read(CASE.replace("end\n", statement))


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("5e1", "135/sqrt(3)", r"11:8: '135/sqrt\(3\)' is not a plain number"),
        ("0 0.1 0", "0 - 0.1", "'-' is not a plain number"),
        ("5e1,", "", "11:2: this row has 12 numbers, but the first has 13"),
        ("5e1", "NaN", "11:2: this row has NaN or Inf"),
        ("'2'", "'1'", "only version 2"),
        ("mpc = pair", "[baseMVA, bus] = pair", "version 2"),
        ("mpc.gencost", "mpc.other", "no mpc.gencost"),
        ("baseMVA = 100", "baseMVA = 0", "above 0"),
        ("200 0]", "200]", "has 9 columns"),
        ("[1 2 0 0.1", "[1 5 0 0.1", "a bus that mpc.bus lacks"),
        ("\t2, 1,", "\t1, 1,", "a whole number of its own"),
        ("\t1\t3\t", "\t1\t2\t", "no bus is the reference"),
        ("2 10 0]", "2 10 0; 2 0 0 2 1 0]", "reactive power"),
        ("2 10 0]", "3 10 0]", "not a cost curve"),
        ("[2 0 0 2 10 0]", "[1 0 0 3 0 0 1 9 2 10]", "not a cost curve"),
        ("2 10 0]", "2 NaN 0]", "NaN or Inf"),
        ("Inf -Inf 1 100 1 200 0]", "5 -5 1 100 1 0 -20]", "14:12: this dispatchable load has two"),
        ("end\n", "mpc.dcline = [1 2 1];", "DC lines"),
    ],
)
def test_a_faulty_case_is_refused(old, new, fault):
    with pytest.raises(InputError, match=fault):
        read(CASE.replace(old, new))


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_case_written_as_a_file_reads_back_the_same(name):
    pytest.importorskip("pypower")
    case = read_case(Grid(name, ()))
    text = f"mpc.baseMVA = {case.base_mva};\n"
    for field, matrix in zip(case._fields[1:], case[1:], strict=True):
        rows = ";\n".join(" ".join(map(repr, row)) for row in matrix.tolist())
        text += f"mpc.{field} = [\n{rows}\n];\n"
    assert all(map(np.array_equal, read(text), case))


def test_only_the_listed_cases_are_imported():
    with pytest.raises(InputError, match="Did you mean 'case24_ieee_rts'"):
        read_case(Grid("case24_rts", ()))
