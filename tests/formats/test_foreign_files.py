import codecs
import io

import pytest
from formats.reading_checks import assert_reads, contents

import zerolocus as zl

CLEAN = "variables: y, x\ny^2 + x^2 - 3/2\n-x*y + 2"
SAMPLES = {
    "ours": "# conics\nvariables: y, x\ns := y^2\ns + x^2\n  - 1.5\n-x*y = -2\n",
    "phcpack": "2\n y^2 + x^2\n - 1.5;\n -x*y + 2;\n\nTITLE : conics; see x and y;\n",
    "msolve": "y, x\n0\ny^2 + x^2\n - 3/2,\n-x*y + 2\n",
    "bertini": (
        "% conics\nCONFIG\n MPType: 2;\nEND;\nINPUT\n variable_group y;\n variable_group x;\n"
        " function f, g;\n constant c;\n c = 3/2;\n s = x*y; % shared\n g = -s + 2;\n"
        " f = y^2 + x^2 - c;\nEND;\n"
    ),
}
HABITS = {
    "as it is": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16, unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda t: t.replace("^2", "²").replace("-", "\u2013").encode("cp1252"),
    "an old byte in a comment": lambda t: b"# caf\xe9 \x81\n" + t.replace("^2", "²").encode(),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "end-of-file marks": lambda text: text.encode() + b"\x1a\0\0",
    "typography": lambda text: text.replace("-", "\u2212").replace("*", "\xb7").encode(),
    "full width": lambda text: text.replace("+", "\uff0b").replace("x^", "\uff58^").encode(),
    "letter case": lambda t: t.replace("variables", "VARIABLES").replace("END", "end").encode(),
    "a comment first": lambda text: ("# from the paper\n" + text).encode(),
}


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_files_as_people_save_them(sample, habit, tmp_path):
    (path := tmp_path / "input").write_bytes(HABITS[habit](SAMPLES[sample]))
    assert contents(path) == contents(CLEAN)


@pytest.mark.parametrize("sample", SAMPLES)
def test_open_files(sample):
    text = SAMPLES[sample]
    for stream in (io.StringIO(text), io.BytesIO(text.encode("utf-16"))):
        assert contents(stream) == contents(CLEAN)


def test_a_file_as_a_list_of_lines():
    for text in ("2\n x - 1;\n y - 2;\n", "x, y\n0\nx - 1,\ny - 2\n"):
        assert_reads(text.splitlines(keepends=True), "x - 1", "y - 2")


def test_greek_names_have_one_spelling():
    assert zl.read("\xb5^2 = θ\n\u03bc = e\u0301\n\xe9 = 2").variables == ("\xe9", "θ", "\u03bc")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no equation"),
        (b"x - 1\nPK\x03\x04\x00\x00\x08 and more of an archive", "line 2.*NUL"),
        ("x - 1".encode("utf-16")[:-1], "cut short"),
        (b"x - \x81", "save the file as UTF-8"),
    ],
)
def test_files_that_are_not_text(data, cause, tmp_path):
    (path := tmp_path / "input").write_bytes(data)
    with pytest.raises(zl.InputError, match=cause):
        zl.read(path)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("1\n 2^3*e**2 + i*e/2 + -1.5/2;", ["8*e**2 + I*e/2 - 3/4"]),
        ("2 1\n x - 1;\n x^2 - 1", ["x - 1", "x**2 - 1"]),
        ("x,y\n0\nx**2-x*x*3+0.5,(x+1)*(y-2),\n", ["1/2 - 2*x**2", "(x + 1)*(y - 2)"]),
        ("x,y\n0\nx-1,2*y-3", ["x - 1", "2*y - 3"]),
        ("x\n7\nx-8", ["x + 6"]),
        ("variable_group x; function f; f = -x^2 + I*x + 1;", ["-x**2 + I*x + 1"]),
        ("INPUT variable x,\n e;\nfunction f,g;\nf = x*e;\ng = f - 1;", ["x*e", "x*e - 1"]),
    ],
)
def test_files_mean_what_their_authors_meant(text, meant):
    assert_reads(text, *meant)


def test_bertini_parameters():
    text = "variable_group x; parameter a; function f; f = x^2 - a;"
    assert contents(text) == contents("parameters: a\nx^2 - a")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3\n x - 1;\n y - 1;\n", "count of 3"),
        ("1\n x - y;\n", "one name more"),
        ("1\n x - 0,5;\n", "line 2, column 7"),
        ("1\n 2e-1 + e;\n", "one number or a product"),
        ("x,y\n0\n0,5*x-1", "decimal comma"),
        ("x,y\n0\nx-1,5*y,\ny-2", "decimal comma"),
        ("x,y\n0\nx-z", "z is not among"),
        ("x,y\n0\nx-1\ny-1", "separator is missing"),
        ("x\n8\nx-1", "prime"),
        ("variable_group x; function f, g; f = x;", "g is declared, but never given"),
        ("variable_group x; function f; f = x - y;", "y is not among"),
        ("variable_group x; function f; f = x; f = 1;", "defined twice"),
        ("variable_group x; constant c; function f; f = x - c; c = 1;", "before it has a value"),
        ("variable_group x\nfunction f; f = x;", "';' is missing"),
        ("CONFIG\nMPType: 2;\nfunction f;", "no END"),
        ("hom_variable_group x, y; function f; f = x - y;", "projective"),
        ("variable x; pathvariable t; function f; f = x - t;", "homotopy"),
        ("variable_group x; random r; function f; f = x - r;", "random"),
    ],
)
def test_faulty_files(text, cause):
    with pytest.raises(zl.ZerolocusError, match=cause):
        zl.read(text)
