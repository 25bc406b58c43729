"""The paper's main results in plain words, and the slips behind the claims that fail."""

from __future__ import annotations

from ecoepi_lib.claims.outline import Cause, MainResult

_EMPTY = [f"Theorem 4.{k}" for k in (2, 3, 4, 5)]
_FIGURES = [f"Fig. {k}" for k in ("1", "2", "3a", "3b", "4a", "4b", "5a", "5b", "6")]
_ROWS = [f"Table 1, u{k}" for k in (4, 6, 8, 9, 10, 11, 13, 15)]
_LOCAL = [
    f"Section 3, {name}"
    for name in (
        "E1, stable",
        "E2, stable, u10 = 0",
        "E3, stable, u10 = 0",
        "E4, stable",
        "E5, stable",
    )
]

RESULTS = (
    MainResult(
        "No population grows without bound, and the prey and predators cannot all vanish.",
        ["Theorem 1.1", "Conclusion (iii)"],
    ),
    MainResult(
        "There are six kinds of steady state, and in two of them the predators live free of the"
        " second disease.",
        ["Section 2, the list", "Eq. (2.1)", "Eq. (2.2a)"],
        ["Result A"],
    ),
    MainResult(
        "Explicit conditions tell whether each steady state recovers from a small disturbance.",
        _LOCAL,
        ["Result G"],
    ),
    MainResult(
        "Under a further condition, the predators die out and the prey lives alone.",
        ["Theorem 4.1", "Fig. 7"],
        ["Result B"],
    ),
    MainResult(
        "Under further conditions, each steady state with predators is reached from far away.",
        _EMPTY,
    ),
    MainResult(
        "The prey, the predator and both diseases settle down together, over wide ranges of most"
        " parameters.",
        ["Conclusion (i)", "Fig. 1", "Conclusion (ii)"],
    ),
)

CAUSES = (
    Cause(
        "The external source is overlooked",
        "grave",
        "The environment infects susceptible predators at the rate `u10*s`, so the second disease"
        " is present wherever they are. The points `E2` and `E3` are therefore equilibria only if"
        " `u10 = 0`.",
        ["Eq. (2.1)", "Eq. (2.2a)", "Section 5, large u14"],
    ),
    Cause(
        "The runs stop long before they settle",
        "grave",
        "The reported limits are the states near `t = 100`, while the populations go on changing"
        " for tens of thousands of time units. The digits of Figs. 3 to 6 also need the `u1 ="
        " 0.5` of Fig. 2, in place of the stated 0.4.",
        _FIGURES,
    ),
    Cause(
        "The ranges do not hold in the long run",
        "grave",
        "Over much of these ranges the stated equilibrium is absent or unstable, so a disease or"
        " the predator dies out, a disease persists, or the populations oscillate. Runs as"
        " short as those of the figures would hide such slow changes.",
        [*_ROWS, "Section 5, small u7", "Section 5, two parameters", "Conclusion (ii)"],
    ),
    Cause(
        "The list of equilibria is incomplete",
        "grave",
        "Predators with the second disease breed, so they can live on the prey with no"
        " susceptible predators at all. The list lacks that equilibrium, and one kind can also"
        " occur more than once.",
        ["Section 2, the list"],
    ),
    Cause(
        "The global conditions can never hold",
        "moderate",
        "Theorems 4.2 to 4.5 require a quantity that is never positive to exceed one that is"
        " always positive. They therefore apply to no solution.",
        _EMPTY,
    ),
    Cause(
        "A square is completed for one sign only",
        "moderate",
        "Three proofs replace a product of two displacements by a larger multiple of it. That"
        " gives an upper bound only where the product is not negative.",
        [f"{ref}, bound" for ref in _EMPTY[1:]],
    ),
    Cause(
        "Signs and terms slip in the Hurwitz determinants",
        "moderate",
        "The determinants at `E2` to `E4` are sums that are printed as differences, and one"
        " inequality at `E4` is reversed. Small changes mend those, but a change of sign does not"
        " mend the determinant at `E5`.",
        [
            *(
                f"Section 3, {name}"
                for name in ("E2, Delta", "E3, Delta, u10 = 0", "E4, Delta", "E5, Delta")
            ),
            *_LOCAL[2:],
        ],
    ),
    Cause(
        "The logarithms lack their weights",
        "slight",
        "In four Lyapunov functions, each logarithm should be multiplied by the equilibrium value"
        " of its population. The printed derivatives are those of the weighted functions, apart"
        " from a few misprints.",
        [
            *(f"{ref}, {part}" for ref in _EMPTY for part in ("function", "derivative")),
            "Theorem 4.2, bound",
        ],
    ),
    Cause(
        "Misprints and loose ends of ranges",
        "slight",
        "Each of these claims holds once a subscript, a sign or an inequality is mended, or the"
        " lower end of a range is raised a little.",
        [
            "Eq. (1.2)",
            "Eq. (2.2b) to (2.2l)",
            "Eq. (2.3a)",
            "Eq. (3.5)",
            "Eq. (3.7a)",
            "Eq. (3.7a), criterion",
            *(
                f"Section 5, {part}"
                for part in ("small u12", "large u12", "small u14", "three parameters")
            ),
        ],
    ),
    Cause(
        "The available text is garbled",
        "slight",
        "The long formulas for the coexistence equilibrium are damaged or missing in the text"
        " that was available. This may be no fault of the paper.",
        ["Eq. (2.4a)", "Eq. (2.4a), R8 to R10", "Eq. (2.5)", "Eq. (3.10)"],
    ),
)
