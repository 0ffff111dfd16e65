import pytest

from zerolocus import InputError
from zerolocus.formats.table import read_table
from zerolocus.formats.values import value_text


def texts(table, names="ab"):
    return [[value_text(value) for value in row] for row in read_table(table, names, ["x"])]


@pytest.mark.parametrize(
    "table",
    [
        "a,b\n1.5,-2\n1234.25,1e-3\n",
        "\ufeffa;b\r\n1,5;-2\r\n;\r\n\r\n1.234,25;1,00E-03\r\n",
        "b\tnote\ta\n\u22122\tfirst, at last\t1,5\n0,1 %\t\t1\xa0234,25\n",
        'Sweep of May\n\n"A","B",\n"1.5", -2 ,\n"1,234.25",1/1000,\n',
        "sep=;\r a ; b \r3/2;-2\r1'234.25;.001",
        "# made by hand\n1.5,-2\n# more\n1234.25,0.001",
        'a,b\n"1,5",-2\n"1234,25","0,001"',
    ],
)
def test_the_same_table_as_spreadsheets_save_it(table):
    assert texts(table) == [["3/2", "-2"], ["4937/4", "1/1000"]]


def test_one_column_and_complex_cells():
    assert texts("a\n1,5\n2\n", "a") == [["3/2"], ["2"]]
    assert texts("a,b\n1+2i,-i\n(0.5-1e1j),3*I") == [
        ["1 + 2*I", "0 - 1*I"],
        ["1/2 - 10*I", "0 + 3*I"],
    ]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("a,b\n1,2\n\n3,#DIV/0!", "line 4, column 2: the value of b: '#DIV/0!' is not a number"),
        ("a,b\n#N/A,2", "line 2, column 1: the value of a"),
        ("a,b\n1,\n", "line 2, column 2: the value of b: the cell is empty"),
        ("a,b\n1,1/0", "'1/0' is not a number"),
        ("a,b\n1,1/2/2024", "is not a number"),
        ("a,b\n1,1e99999999", "too long"),
        ("a,b\n1,5,2,5", "line 2: this row has more cells"),
        ("a;b\n1.234;2", "line 2, column 1: .* mark of thousands"),
        ('a,b\n"1,234",2', "mark of thousands"),
        ("a;b\n1,5;2.5", "line 2, column 2: .* another decimal mark"),
        ("a,c\n1,2", "line 1: no column is headed b"),
        ("a,b,a\n1,2,3", "two columns are headed a"),
        ("a,b,x\n1,2,3", "x has a column"),
        ("n,a,b\nx,1,2\nTotal,1,2", "line 3: the row 'Total' sums up"),
        ("a,b\n", "no row"),
        ("\n", "empty"),
    ],
)
def test_bad_tables_are_named(table, message):
    with pytest.raises(InputError, match=message):
        texts(table)
