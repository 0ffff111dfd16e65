"""Text as people paste it. Each is (dialect, text, the same system in our own syntax)."""

CONICS = "variables: x, y\nx^2 + y^2 = 5; x*y = 2"

PASTES = [
    ("Mathematica", "{x y == 2 , x^2 + y^2 == 5}", "x*y = 2; x^2 + y^2 = 5"),
    ("Mathematica", "x^2 + y^2 == 5 && x*y == 2", CONICS),
    ("Mathematica", "{x^2 == 9, y == Sqrt[5]*x}", "x^2 = 9; y = sqrt(5)*x"),
    ("Mathematica", "x^2 + y = 9\ny = Sqrt[5]*x", "x^2 + y = 9; y = sqrt(5)*x"),
    ("Mathematica", "x = Sqrt[5]", "x = sqrt(5)"),
    (
        "Mathematica",
        "NSolve[{h oh == 1.*^-2, h == 6.3`20*^-1 + oh}, {oh, h}, Reals] // N",
        "variables: oh, h\ndomain: real\nh*oh = 0.01; h = 0.63 + oh",
    ),
    (
        "Mathematica",
        "In[1]:= (* data *) r = 2; e = {x^2 == r y,\n y == a x + \\[Alpha]};\n"
        "Solve[e /. {a -> 1/2, \\[Alpha] -> r}, {x, y}]\nOut[1]= {{x -> 1}}",
        "x^2 = 2*y; y = x/2 + 2",
    ),
    (
        "Mathematica",
        "f[x_, y_] := x^3 y - Sin[30 Degree] y\nSolve[D[f[x, y], x] == 1 && 0 < x <= 3, {x, y}]",
        "3*x^2*y = 1; x > 0; x <= 3",
    ),
    (
        "Mathematica",
        "x /. FindRoot[{Exp[x] == Log[2, y], ArcTan[x, y] == E}, {{x, 1}, {y, 1}}]",
        "exp(x) = log(y)/log(2); atan2(y, x) = exp(1)",
    ),
    (
        "Mathematica",
        "Solve[{b S I == I, S + I == 1}, {S, I}]",
        "variables: S, I\nparameters: b\nb*S*I = I; S + I = 1",
    ),
    ("Mathematica", "Solve[{x^2 + y^2, x y} == {5, 2}, {x, y}]", CONICS),
    ("Mathematica", "Solve[1/2 x^2 == 2^-1 x + 3 I, x]", "x^2/2 = x/2 + 3*I"),
    ("Mathematica", "Solve[x^2 == 2, x, Modulus -> 7]", "characteristic: 7\nx^2 = 2"),
    ("Mathematica", "With[{a = 2}, Solve[x^2 == a, x]]", "x^2 = 2"),
    ("Mathematica", "a = 1; p = x == a; q := y == a; a = 2; Solve[{p, q}]", "x = 1; y = 2"),
    (
        "Mathematica",
        "Solve[Subscript[x, 1] x[2] == 1, x[2]]",
        "variables: x[2]\nparameters: x_1\nx_1*x[2] = 1",
    ),
    ("Maple", "eq1 := x^2 + y^2 = 5:\neq2 := x*y = 2:\nsolve({eq1, eq2}, {x, y});", CONICS),
    ("Maple", "solve([x^2+y^2=5, x*y=2], [x,y]);", CONICS),
    ("Maple", "f := x^2 + y^2 - 5;\ng := x*y - 2;", CONICS),
    (
        "Maple",
        "> restart;\n> f := (x,y) -> x^2\n  + y - Pi;\n"
        "> fsolve({f(a,b), a <> 1}, {a, b}, {a = 0..2});",
        "a^2 + b = pi; a != 1; a >= 0; a <= 2",
    ),
    ("Maple", "p := x^2 - a: a := 4: RealDomain:-solve(p, x);", "domain: real\nx^2 = 4"),
    ("Maple", "solve(subs(a = 3, x^2 = a), x) assuming x > 0;", "x^2 = 3; x > 0"),
    ("MATLAB", "F(1) = x(1)^2 - 7;\nF(2) = x(1)*x(2) - 3i;", "x_1^2 - 7; x_1*x_2 - 3*I"),
    (
        "MATLAB",
        "clc; syms x y real\na = 5; % it's\ne1 = x.^2 + ...\n y^2 == a;\n"
        "S = solve([e1 x*y==2], [x y])",
        "domain: real\n" + CONICS,
    ),
    ("MATLAB", "S = solve('x^2+y^2=5','x*y=2','x','y')", CONICS),
    (
        "MATLAB",
        "x = fsolve(@f, [0 0])\nfunction F = f(z)\nF = zeros(2,1);\nF(2) = z(2);\n"
        "F(1) = z(1)-1;\nend",
        "z_1 - 1; z_2",
    ),
    (
        "MATLAB",
        "a = [2 3];\nF = @(x) [a(1)*x(1) - a(2)\n -x(2) + 1];\na = [0 0];\nfsolve(F, a)",
        "2*x_1 - 3; 1 - x_2",
    ),
    ("MATLAB", "syms t\nassume(t > 0)\nvpasolve(cosd(t) == 1d-1)", "cos(t*pi/180) = 0.1; t > 0"),
    ("Julia", "[b[1] + b[2] - 1//1, b[2]*c - 1//2]", "b[1] + b[2] - 1; b[2]*c - 1/2"),
    ("Julia", "x^2 + 3im", "x^2 + 3*I"),
    (
        "Julia",
        "@var x[1:2] a\nF = System([2x[1]^2 - a, log(2, x[2])]; parameters = [a])\n"
        "solve(F; target_parameters = [3])",
        "2*x[1]^2 - 3; log(x[2])/log(2)",
    ),
    ("Julia", "@variables y x\neqs = [x^2 ~ 5, x*y ~ 2]", "variables: y, x\nx^2 = 5; x*y = 2"),
    ("Julia", "function f!(F, x)\n F[1] = x[1]^2 - 2\nend\nnlsolve(f!, [0.1])", "x[1]^2 - 2"),
    (
        "Julia",
        'R, (x, y) = polynomial_ring(GF(7), ["x", "y"])\nI = ideal(R, [x^2 - 2, y - x])',
        "characteristic: 7\nx^2 - 2; y - x",
    ),
    ("Singular", "ring r = 0, (x, y), dp;\nideal i = x2+y2-5, xy-2;", CONICS),
    (
        "Singular",
        "ring r = 7,(x,y,z),lp; // c\nideal i = 1/2x2y\n -3z;\ni = i, y;\nvdim(std(i));",
        "characteristic: 7\nx^2*y/2 - 3*z; y",
    ),
    (
        "Singular",
        "ring r = (0,a),(x(1..2)),lp;\nminpoly = a2+1;\npoly f = x(1) - a;\nideal I = f, x(2);",
        "algebraic: a^2 + 1\nx_1 - a; x_2",
    ),
    ("Singular", "ring r = 0,(x,y),dp;\nideal i;\ni[1] = x2+y2-5;\ni[2] = xy-2;", CONICS),
    (
        "Macaulay2",
        "R = ZZ/101[x_1..x_2, MonomialOrder=>Lex]\n"
        "I = ideal(x_1^2 - x_2) + ideal(x_2 - 2)\ngens gb I",
        "characteristic: 101\nx_1^2 - x_2; x_2 - 2",
    ),
    ("Macaulay2", "i1 : R = QQ[x,y];\ni2 : ideal {x^2+y^2-5, x*y-2}\n\no2 = ideal (x", CONICS),
    ("Macaulay2", 'R = QQ[x..y]\nI = ideal "x2+y2-5,xy-2"', CONICS),
    (
        "Sage",
        "sage: R.<x,y> = PolynomialRing(QQ)\nsage: I = R.ideal([x^2+y^2-5, x*y-2])\n"
        "sage: I.variety(AA)",
        "domain: real\n" + CONICS,
    ),
    (
        "Sage",
        "var('x y')\np = y == e*x\nassume(x > 0)\nsolve([p, x^2 == i], x, y, solution_dict=True)",
        "y = exp(1)*x; x^2 = I; x > 0",
    ),
    (
        "Sage",
        "P = PolynomialRing(GF(11), 2, 'x')\na, b = P.gens()\nideal(a*b)",
        "characteristic: 11\nx0*x1",
    ),
    ("Python", "[Eq(x**2 + y**2, 5), Eq(x*y, 2)]", CONICS),
    (
        "Python",
        "import sympy as sp\nx, t = sp.symbols('x t', positive=True)\n"
        "f = x**2 - sp.Rational(5, 2)*t\n"
        "print(sp.solve(f.subs(t, 3), x, dict=True))",
        "domain: real\nx^2 = 15/2; x > 0",
    ),
    (
        "Python",
        "import numpy as np\ndef f(p):\n    y, x = p\n    return (x - 2j, np.exp(x)*y)\n"
        "fsolve(f, (1, 1))",
        "variables: y, x\nx - 2*I; exp(x)*y",
    ),
    (
        "Python",
        "from sympy import *\nx1, x2 = symbols('x1:3')\ns = []\ns.append(diff(x1**3, x1) - 1)\n"
        "s.append(root(x2, 3) - 2)\nsolve(s)",
        "3*x1^2 - 1; x2^(1/3) - 2",
    ),
    ("Python", "from scipy.optimize import root\nroot(lambda x: [x[0]**2 - 2], [1])", "x[0]^2 - 2"),
    (
        "LaTeX",
        r"\begin{cases} x^{2} + \frac{y^2}{4} = 2 \\ 2x = y \end{cases}",
        "x^2 + y^2/4 = 2; 2*x = y",
    ),
    ("LaTeX", r"Solve for $x$: $x^2+y^2=5$ and $$xy=2.$$", CONICS),
    (
        "LaTeX",
        r"\begin{align} ab \\ &\quad + a &= 11 \tag{1} \\ e^{a}b &= 2{,}5, "
        r"\quad a, b > 0 \end{align}",
        "a*b + a = 11; exp(a)*b = 2.5; a > 0; b > 0",
    ),
    (
        "LaTeX",
        r"\sin^2\theta_1 + \cos 2\theta_{1} = \left|x-\frac12\right| = \sqrt[3]{2}\,x",
        "sin(theta_1)^2 + cos(2*theta_1) = abs(x - 1/2); abs(x - 1/2) = cbrt(2)*x",
    ),
    ("LaTeX", r"x^2 + y^2 &= 5 & (1) \\ xy &= 2 & (2)", CONICS),
    ("LaTeX", r"\begin{align} x &= 1 & -y &= 2 \end{align}", "x = 1; -y = 2"),
    ("LaTeX", r"\begin{array}{ccc} x & + & y & = & 3 & + & 2x \end{array}", "x + y = 3 + 2*x"),
    (
        "Julia",
        "@var x[1:2] a\nSystem([x[1]x[2] - a], parameters=[a])",
        "parameters: a\nx[1]*x[2] - a",
    ),
    ("Python", "import sympy as s\nx = s.Symbol('x')\ns.solve(x - s.sqrt(3))", "x - sqrt(3)"),
    ("LaTeX", r"z\bar{z} + 2iz = \cos 30^\circ", "z*conj(z) + 2*I*z = cos(pi/6)"),
    (
        "LaTeX",
        r"x(y+1) = \log_2 3 \cdot \pi, x, y \in \mathbb{R}",
        "domain: real\nx*(y + 1) = log(3)/log(2)*pi",
    ),
]
