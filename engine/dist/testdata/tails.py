"""Prints tails.csv: densities and both tails from mpmath, at 60 digits.

Run as: python3 tails.py > tails.csv
"""
from mpmath import exp, expm1, hyp1f1, log, loggamma, mp, mpf, ncdf, npdf, pi, sqrt

mp.dps = 60


def gamma(a, scale, x):
    z = x / scale
    with mp.workdps(400):  # 1 - P must keep its digits
        term = exp(a * log(z) - z - loggamma(a + 1))
        p = term * hyp1f1(1, a + 1, z, maxterms=10**7)
        return term * a / x, p, 1 - p


def hazard(rate, total):
    return rate * exp(-total), -expm1(-total), exp(-total)


def normal(z, slope):
    return npdf(z) * slope, ncdf(z), ncdf(-z)


def loglogistic(k, scale, x):
    odds = (x / scale) ** k
    return k * odds / x / (1 + odds) ** 2, odds / (1 + odds), 1 / (1 + odds)


def inversegaussian(mu, k, x):
    z = sqrt(k / x) * (x / mu - 1)
    mirror = exp(2 * k / mu) * ncdf(-sqrt(k / x) * (x / mu + 1))
    return sqrt(k / (2 * pi * x**3)) * exp(-z * z / 2), ncdf(z) + mirror, ncdf(-z) - mirror


FAMILIES = {
    "exponential": lambda r, _, x: hazard(r, r * x),
    "weibull": lambda k, s, x: hazard(k / x * (x / s) ** k, (x / s) ** k),
    "gompertz": lambda k, r, x: hazard(k * r * exp(r * x), k * expm1(r * x)),
    "pareto": lambda k, s, x: hazard(k / x, k * log(x / s)),
    "normal": lambda m, s, x: normal((x - m) / s, 1 / s),
    "lognormal": lambda m, s, x: normal((log(x) - m) / s, 1 / (s * x)),
    "gamma": gamma,
    "loglogistic": loglogistic,
    "inversegaussian": inversegaussian,
}

CASES = [
    ("exponential", 0.5, 0, [1e-20, 1, 1200]),
    ("weibull", 15, 10, [1e-10, 9, 15]),
    ("weibull", 0.2, 1e9, [1e-300, 1e9, 1e22]),
    ("gompertz", 0.00391, 0.0758, [1e-20, 70, 155]),
    ("pareto", 1.5, 2, [2.000000001, 3, 1e100]),
    ("normal", 0, 1, [-37, -9, -0.3, 8, 9, 37]),
    ("lognormal", -7.32, 3.16, [1e-40, 5, 1e30]),
    ("loglogistic", 3, 1e-6, [1e-50, 2e-6, 1e50]),
    ("inversegaussian", 2, 3, [0.003, 1, 5, 1000]),
    ("inversegaussian", 50, 1e6, [45, 50, 56]),
    ("inversegaussian", 1, 0.001, [1e-5, 1, 1e4]),
]
for shape in [1e-8, 0.001, 0.193, 0.99, 1, 2.5, 19.5]:
    CASES.append(("gamma", shape, 1, [1e-12, 0.02, 0.7, 1.9, 2.1, 4, 20, 21, 600]))
for shape in [20, 150]:
    CASES.append(("gamma", shape, 2, [2 * shape * f for f in [0.05, 0.29, 0.31, 0.8, 1, 1.2, 2.34, 2.36, 6]]))
for shape in [1e4, 1e6, 1e8]:
    CASES.append(("gamma", shape, 1, [shape + z * shape**0.5 for z in [-25, -4.6, -0.1, 0, 2, 25]]))

for name, a, b, xs in CASES:
    for x in xs:
        values = FAMILIES[name](mpf(a), mpf(b), mpf(x))
        print(name, a, b, x, *(repr(float(v)) for v in values), sep=",")
