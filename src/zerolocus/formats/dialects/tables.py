"""What each computer algebra system writes in its own way: one table for each."""

from collections.abc import Mapping
from dataclasses import dataclass, field

# In the templates below, $1 is the first argument, and these two names cannot be a user's.
IMAGINARY_UNIT, PI = "%i", "%pi"
LIST, SAME = "[]", "$1"
"""The templates of a call that gathers its arguments, and of one that changes no value."""


@dataclass(frozen=True, eq=False)
class Dialect:
    """The syntax of one system. Whatever a table leaves out is refused, never guessed."""

    name: str
    marks: str
    """Patterns, one to a line, that show the dialect. Each counts two, or one after a `?`."""
    comments: str
    """A pattern for what is skipped: comments, line continuations and names of modules."""
    prompt: str
    harmless: str
    """A pattern for the start of a statement that cannot change the equations."""
    solvers: str
    """A pattern for the functions whose first argument is the system."""
    symbols: Mapping[str, str] = field(default_factory=dict)
    """Operators and keywords, each with ours. `:=` assigns, `->` makes a function, `=>` a rule."""
    constants: Mapping[str, str] = field(default_factory=dict)
    functions: Mapping[str, str] = field(default_factory=dict)
    """A template for each name, or `name/count` of arguments, that is not one of our functions."""
    strings: str = r'"[^"\n]*"'
    exponent: str = "[eE]"
    imaginary_suffix: str = ""
    call: str = "("
    """The bracket around a function's arguments."""
    index: str = "["
    """The bracket around an index, as in x[1]."""
    first_index: int = 1
    products: bool = False
    """Whether factors side by side are a product in every position, as in `a b/c d`."""
    powers_group_right: bool = True
    spaces_separate: bool = False
    """Whether [a b] has two members."""
    lines_end_statements: bool = True
    late_values: bool = False
    """Whether a value also enters the expressions that were assigned before it."""
    ideals: bool = False
    """Whether the sum of two lists joins them."""


def _each(names: str, template: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), template)


_SIGNS = {"Eq": "=", "Ne": "!=", "Lt": "<", "Le": "<=", "Gt": ">", "Ge": ">="}
_UNCHANGED = _each("expand/1 simplify/1 factor/1", SAME)
_HASH = r"\#.*"

MATHEMATICA = Dialect(
    "Mathematica",
    marks=r"""
        \b(?:N?Solve(?:Values)?|Reduce|FindRoot|FindInstance|N?Roots|GroebnerBasis)\s*\[
        \b(?:Sqrt|Exp|Log\d*|(?:Arc)?(?:Sin|Cos|Tan|Cot|Sec|Csc)h?|CubeRoot|Surd|Subscript)\[
        \b(?:Abs|Re|Im|Min|Max|Conjugate|Power|Rational|Complex|Element|D)\[\D
        \b(?:Gamma|Binomial|Zeta|Factorial|Power|Rational|Complex)\[
        \d\.?(?:`[\d.]*)?\*\^|\d`
        \\\[[A-Z][A-Za-z]+\]
        \bIn\[\d+\]:=|\w_\]\s*:?=
        (?s)\(\*(?:(?!\(\*).)*?\*\)
        ?(?s)\A[^{]*\{[^{]*==
        ?(?s)\A(?=.*=).*&&
        ?\w\[\[\d""",
    comments=r"\(\*(?s:.*?)(?:\*\)|\Z)|\\\n|//\s*(?:N|Simplify|FullSimplify|Expand|Chop)\b",
    prompt=r"In\[\d+\]:=",
    harmless=r"Clear\w*|Remove|Quit|Needs|Print|\w*Plot\w*|Show",
    solvers="N?Solve(Values)?|Reduce|FindRoot|FindInstance|N?Roots|GroebnerBasis|Eliminate",
    symbols={"=": ":=", ":=": ":=", "->": "=>", ":>": "=>", "→": "=>", "/.": "/.", "//.": "/."}
    | {"\uf431": "=", "\uf522": "=>", "⩵": "=", "//": "//", "**": "**"},
    constants={"I": IMAGINARY_UNIT, "\u2148": IMAGINARY_UNIT, "E": "exp(1)", "\u2147": "exp(1)"}
    | {"Pi": PI, "π": PI, "Degree": f"{PI}/180", "GoldenRatio": "(1 + sqrt(5))/2"},
    functions=_each("List And Flatten Join", LIST)
    | _each("Expand/1 Simplify/1 FullSimplify/1 Together/1 Factor/1 Thread/1 Evaluate/1", SAME)
    | _each("N/1 N/2 Rationalize/1 Rationalize/2 SetPrecision/2", SAME)
    | {"Log/2": "log($2, $1)", "ArcTan/2": "atan2($2, $1)", "D/2": "diff($1, $2)"}
    | {"Rational/2": "$1/$2", "Complex/2": f"$1 + $2*{IMAGINARY_UNIT}", "Equal/2": "$1 = $2"}
    | {"Element/2": "$1 ∈ $2"},
    exponent=r"\*\^|[eE]",
    call="[",
    products=True,
    late_values=True,
)

MAPLE = Dialect(
    "Maple",
    marks=r"""
        :=[^:;=\n]*=
        (?m)^[^:\n]*:=[^\n]*:[ \t]*$
        \bf?solve\s*\((?:\s*\{|[^=,'"\n]*?[-+*^][^=,\n]*+(?<![<>!~])=(?!=))
        ?=[^=\n]*\band\b[^=\n]*[=<>]
        \brestart\b|\bwith\s*\(\w+\)|:-|\bevalf\b|\bassuming\b|<>
        :=\s*\(?[\w, ]*\)?\s*->|:=\s*[\[{]
        (?s)\A(?=.*:=).*\bf?solve\s*\(
        ?\A(?:\s*+\w++\s*+:=[^\n;]*+;?)++\s*+\Z""",
    comments=rf"{_HASH}|\(\*(?s:.*?)(?:\*\)|\Z)|\\\n|\b(?!RealDomain)[A-Z]\w++:-",
    prompt=">(?!=)",
    harmless=r"restart|with|Digits|interface|printf?|\w*plot\w*|_Env\w+|unassign",
    solvers="f?solve|Solve|Basis|Isolate|PolynomialSystem|SemiAlgebraic|eliminate",
    symbols={":=": ":=", ":": ";", "<>": "!=", "->": "->", "and": "&&", "or": "||", ":-": "."}
    | {"::": "∈", "union": "&&"},
    constants={"I": IMAGINARY_UNIT, "Pi": PI, "pi": PI, "π": PI},
    functions=_UNCHANGED
    | _each("evalf/1 normal/1 op/1", SAME)
    | _each("PolynomialIdeal And", LIST)
    | {"arctan/2": "atan2($1, $2)", "argument/1": "arg($1)", "signum/1": "sign($1)"}
    | {"subs/2": "$2 /. $1", "eval/2": "$1 /. $2"},
    powers_group_right=False,
    lines_end_statements=False,
    late_values=True,
)

MATLAB = Dialect(
    "MATLAB",
    marks=r"""
        (?m)^[\s>]{0,20}syms\s+\w
        \b(?:vpasolve|optimoptions|optimset|str2sym|clc)\b
        @\(|\(@\w|[\w)]\.\^|[A-Za-z)]\.[*/]|\.\.\.[ \t]*\n|~=
        \bfunction\s+(?:\w+|\[[\w, ]*\])\s*=
        (?m)^>>\s|\bsym\(
        \bsolve\(\s*'
        ?(?<![\w.])[A-Za-z]\w?\(\d+\)
        ?\[[^\[\];]*;[^\[\]]*\]
        ?\b1i\b""",
    comments=r"%\{\s*\n(?s:.*?)(?:%\}|\Z)|%.*|\.\.\..*\n",
    prompt=">>",
    harmless=r"clc|clear\w*|close|format|digits|disp|fprintf|pkg|tic|toc|warning|\w*plot\w*|"
    "figure|hold|grid|fimplicit|pretty|global",
    solvers="solve|vpasolve|fsolve|fzero|lsqnonlin|gbasis",
    symbols={"=": ":=", ".^": "^", ".*": "*", "./": "/", "~=": "!=", "&": "&&", "|": "||"}
    | {".'": "'"},
    constants={"i": IMAGINARY_UNIT, "j": IMAGINARY_UNIT, "pi": PI},
    functions=_UNCHANGED
    | _each("sym/1 vpa/1 vpa/2 double/1 str2sym/1", SAME)
    | {"deg2rad/1": f"$1*{PI}/180", "subs/3": "$1 /. $2 = $3", "realsqrt/1": "sqrt($1)"},
    strings=r"""(?<![\w)\]}'.])'[^'\n]*'|"[^"\n]*\"""",
    exponent="[eEdD]",
    imaginary_suffix="[ij]",
    index="(",
    powers_group_right=False,
    spaces_separate=True,
)

JULIA = Dialect(
    "Julia",
    marks=r"""
        @(?:var|polyvar|variables|syms|vars)\s
        (?m)^\s{0,20}using\s+[A-Z]|\bjulia>
        \bfunction\s+\w+!?\(|\bnlsolve\b|\bpolynomial_ring\b|\bSystem\(
        (?<![\w.])[\d.]++im\b
        ?[\w)]//[\d(]
        ?\w ~ [\w(-]""",
    comments=rf"\#=(?s:.*?)(?:=\#|\Z)|{_HASH}|\b(?:const|local)\b|@(?:time|show|btime)\b"
    r"|\b(?:HomotopyContinuation|HC|Symbolics|Base|Oscar|Groebner)\.",
    prompt="julia>",
    harmless=r"using|import|print(?:ln)?|display|show|Pkg|Random",
    solvers="solve|nlsolve|symbolic_solve|monodromy_solve|groebner(_basis)?|real_solutions|dim",
    symbols={"=": ":=", "//": "÷", "~": "=", "->": "->", "=>": "=>", ".^": "^", ".*": "*"}
    | {"**": "**"},
    constants={"im": IMAGINARY_UNIT, "pi": PI, "π": PI, "\u212f": "exp(1)"},
    functions=_UNCHANGED
    | _each("System ideal Ideal vcat SVector", LIST)
    | _each("big/1 BigFloat/1 Float64/1 BigInt/1 QQ/1", SAME)
    | {"log/2": "log($2, $1)", "atan/2": "atan2($1, $2)", "abs2/1": "$1*conj($1)"}
    | {"differentiate/2": "diff($1, $2)", "subs/2": "$1 /. $2", "deg2rad/1": f"$1*{PI}/180"},
    imaginary_suffix="im",
    spaces_separate=True,
)

SINGULAR = Dialect(
    "Singular",
    marks=r"""
        \bring\s+\w+\s*[=;]
        \b(?:ideal|poly)\s+\w+\s*=
        \bLIB\s*"|\bminpoly\b""",
    comments=r"//.*|/\*(?s:.*?)(?:\*/|\Z)",
    prompt=r">(?!=)|\.(?= )",
    harmless=r"LIB|option|print|short|timer|printlevel|setring|quit|exit|size|system|"
    r"(?:ideal|list) +\w+ *(?=;)",
    solvers=r"\w*solve|std\w*|groebner|slimgb|modStd|facstd|v?dim|degree|radical|primdec\w+|"
    r"minAss\w+|eliminate|triang\w+",
    symbols={"=": ":="},
    functions=_each("ideal list", LIST) | {"subst/3": "$1 /. $2 = $3"},
    index="(",
    powers_group_right=False,
    lines_end_statements=False,
    ideals=True,
)

MACAULAY2 = Dialect(
    "Macaulay2",
    marks=r"""
        (?m)^(?:i\d+ :)?[ \t]*\w*[ \t]*=?[ \t]*\(?(?:QQ|RR|CC|ZZ|kk)[\w/ ]*\)?\[\s*[A-Za-z]
        \bZZ\s*/\s*\d
        (?m)^i\d+ :|\b(?:needs|load)Package\b|\bgens gb\b|\bsolveSystem\b
        ?(?<![\w.])ideal\s*[({"]""",
    comments=r"--.*|-\*(?s:.*?)(?:\*-|\Z)",
    prompt=r"i\d+ :",
    harmless=r"restart|needsPackage|loadPackage|print|use|clearAll",
    solvers=r"gb|groebnerBasis|dim|codim|degree|radical|decompose|minimalPrimes|solveSystem|"
    r"primaryDecomposition|zeroDimSolve|numericalIrreducibleDecomposition|msolve\w+",
    symbols={"=": ":=", ":=": ":=", "=>": "=>", "->": "->"},
    constants={"ii": IMAGINARY_UNIT, "pi": PI},
    functions=_each("ideal matrix polySystem", LIST) | {"diff/2": "diff($2, $1)"},
    index="_",
    first_index=0,
    powers_group_right=False,
    ideals=True,
)

_PYTHON_COMMENTS = (
    rf"{_HASH}|\\\n|\"\"\"(?s:.*?)(?:\"\"\"|\Z)"
    r"|(?<![\w.])(?:(?:sympy|sym?|sp|sm|smp|scipy|optimize|opt|solvers|c?math|mp|mpmath)\.)++"
)
_PYTHON_STRINGS = r"""r?'[^'\n]*'|r?"[^"\n]*\""""
_PYTHON_SYMBOLS = {"=": ":=", "&": "&&", "and": "&&", "|": "||", "or": "||", "//": "//"}
_PYTHON_HARMLESS = r"import|from|p?print|display|show|init_\w+|plt|\w*plot\w*|forget|reset"

SAGE = Dialect(
    "Sage",
    marks=r"""
        \w\.<[\w, ]+>\s*=
        \bsage:\s
        \bPolynomialRing\(|\b(?:QQ|GF\(\w+\))\[['"\]]
        (?<![\w.])var\(\s*['"]
        \.(?:variety|groebner_basis|ideal|dimension)\(|\bsolution_dict\b
        ?\bsolve\(\s*\[[^\]]*==""",
    comments=_PYTHON_COMMENTS,
    prompt=r"sage:|\.\.\.\.:",
    harmless=_PYTHON_HARMLESS + r"|\w+\.inject_variables",
    solvers="solve|find_root|variety|groebner_basis|dimension|primary_decomposition|radical|"
    "elimination_ideal|roots",
    symbols=_PYTHON_SYMBOLS,
    constants={"I": IMAGINARY_UNIT, "i": IMAGINARY_UNIT, "e": "exp(1)", "pi": PI}
    | {"golden_ratio": "(1 + sqrt(5))/2"},
    functions=_UNCHANGED
    | _each("ideal Ideal vector list", LIST)
    | _each("QQ/1 SR/1 RR/1 Integer/1", SAME)
    | {"derivative/2": "diff($1, $2)", "subs/2": "$1 /. $2", "arctan2/2": "atan2($1, $2)"},
    strings=_PYTHON_STRINGS,
    imaginary_suffix="[jJ]",
    first_index=0,
)

SYMPY = Dialect(
    "Python",
    marks=r"""
        \b(?:sympy|scipy|numpy)\b
        \bimport\s+\w
        \b(?:symbols|Symbol|Eq|Rational|nonlinsolve|nsolve|solveset|Matrix)\(
        (?m)^>>>\s|^[ \t]*def\s+\w+\(|\blambda\s+\w[\w, ]*:
        \b(?:np|sp|sym|math)\.[a-zA-Z]
        ?(?<![\w.])[\d.]++j\b.*\*\*|\*\*.*(?<![\w.])[\d.]++j\b
        ?\bsolve\(""",
    comments=_PYTHON_COMMENTS + r"|(?<![\w.])(?:np|numpy)\.(?!cbrt)",
    prompt=r">>>|\.\.\.:?|In \[\d+\]:",
    harmless=_PYTHON_HARMLESS,
    solvers="n?solve|nonlinsolve|linsolve|solveset|solve_poly_system|groebner|fsolve|findroot|"
    "least_squares|root",
    symbols=_PYTHON_SYMBOLS | {"np.cbrt": "real_cbrt"},
    constants={"I": IMAGINARY_UNIT, "E": "exp(1)", "pi": PI, "GoldenRatio": "(1 + sqrt(5))/2"},
    functions=_UNCHANGED
    | _each("Matrix array asarray And FiniteSet Tuple list tuple", LIST)
    | _each("S/1 sympify/1 parse_expr/1 Integer/1 Float/1 Rational/1 float/1 nsimplify/1", SAME)
    | {f"{name}/2": f"$1 {sign} $2" for name, sign in _SIGNS.items()}
    | _each("radians/1 deg2rad/1 rad/1", f"$1*{PI}/180")
    | {"Eq/1": SAME, "Poly": SAME, "Rational/2": "$1/$2", "Fraction/2": "$1/$2", "square/1": "$1^2"}
    | {"cbrt/1": "root($1, 3)", "real_cbrt/1": "cbrt($1)", "arctan2/2": "atan2($1, $2)"}
    | {"subs/2": "$1 /. $2", "subs/3": "$1 /. $2 = $3"},
    strings=_PYTHON_STRINGS,
    imaginary_suffix="[jJ]",
    first_index=0,
)

DIALECTS = (MATHEMATICA, MAPLE, JULIA, MATLAB, SINGULAR, MACAULAY2, SYMPY, SAGE)

LATEX_MARKS = r"""
    \\(?:begin|[dt]?frac|sqrt|cdot|times|left|[lg]eq?|neq?|q?quad|sin|cos|tan|pi|text)(?![A-Za-z])
    [\^_]\{
    \$[^$]*=[^$]*\$|\\\[\s|\\\(|\\\\
    \\[a-zA-Z]{2}"""
