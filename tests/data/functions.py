"""Writes functions.csv: formulas and their values to 34 digits, from mpmath.

Usage: python3 functions.py > functions.csv
"""

import mpmath as mp

mp.mp.dps = 60

ANY = ["0.0000001", "0.3", "-0.74", "0.76", "1.25", "-2.7", "5.9", "6.1", "23.456"]
UNIT = ["0.0000001", "0.3", "-0.74", "0.999"]
POSITIVE = ["0.0000001", "0.3", "0.9375", "1.25", "23.456", "1e100"]
COMPLEX = [("0.3", "0.4"), ("-1.2", "0.7"), ("1.3", "-2.5"), ("-3.1", "-0.02"), ("0.001", "3")]
DOMAINS = {
    "sin": [*ANY, "1000000.5"],
    "cos": [*ANY, "1000000.5"],
    "tan": ANY,
    "asin": UNIT,
    "acos": UNIT,
    "atan": ANY,
    "sinh": ANY,
    "cosh": ANY,
    "tanh": ANY,
    "exp": [*ANY, "-300.5"],
    "ln": POSITIVE,
    "sqrt": POSITIVE,
    "erf": ANY,
}


def row(formula: str, x: str, value: mp.mpc) -> None:
    print(f"{formula},{x},{mp.nstr(mp.re(value), 34)},{mp.nstr(mp.im(value), 34)}")


def main() -> None:
    print("formula,x,re,im")
    for name, points in DOMAINS.items():
        function = getattr(mp, name)
        for x in points:
            row(f"{name}(x)", x, function(mp.mpf(x)))
        for x, y in COMPLEX:
            row(f"{name}(x + {y}i)", x, function(mp.mpc(x, y)))
    for x in POSITIVE[:-1]:
        row("x^1.7", x, mp.mpf(x) ** mp.mpf("1.7"))
        row("(-x)^11", x, (-mp.mpf(x)) ** 11)
        row("(x + 2i)^(0.3 - i)", x, mp.mpc(x, 2) ** mp.mpc("0.3", -1))
        row("abs(x + 2i)/(1 - i x)", x, abs(mp.mpc(x, 2)) / (1 - 1j * mp.mpf(x)))
        row("pi x + e/3 + 0.1", x, mp.pi * mp.mpf(x) + mp.e / 3 + mp.mpf("0.1"))


if __name__ == "__main__":
    main()
