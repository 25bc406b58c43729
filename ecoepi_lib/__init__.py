"""Equilibria, stability and simulation of population models, and checks of claims about them.

The checkers are in `ecoepi_lib.claims`, plots in `ecoepi_lib.display`, and the replicated papers in
`ecoepi_lib.papers`. A name is public if one of these four modules lists it in ``__all__``.
"""

from ecoepi_lib.analysis.bifurcation.boundaries import Boundaries, find_boundaries
from ecoepi_lib.analysis.bifurcation.communities import CommunityMap, map_communities
from ecoepi_lib.analysis.bifurcation.diagram import Diagram, find_bifurcations
from ecoepi_lib.analysis.bifurcation.results import Bifurcation
from ecoepi_lib.analysis.dynamics.cycles.results import Cycle
from ecoepi_lib.analysis.dynamics.cycles.search import find_cycles
from ecoepi_lib.analysis.dynamics.ensemble import Ensemble, simulate_ensemble
from ecoepi_lib.analysis.dynamics.fate import Limit, find_limit
from ecoepi_lib.analysis.dynamics.simulation import Run, simulate
from ecoepi_lib.analysis.equilibria.find import find_equilibria
from ecoepi_lib.analysis.equilibria.results import Continuum, Equilibria, Equilibrium
from ecoepi_lib.analysis.equilibria.totals import conserved_totals, fix_totals
from ecoepi_lib.analysis.global_stability.proof import StabilityProof, prove_global_stability
from ecoepi_lib.analysis.invasion import invasion_rates
from ecoepi_lib.analysis.reproduction import next_generation, reproduction_number
from ecoepi_lib.analysis.symbolic import (
    characteristic_coefficients,
    characteristic_polynomial,
    eliminate,
    face_equations,
    jacobian,
    routh_hurwitz,
    solve_support,
)
from ecoepi_lib.claims.finding import Finding
from ecoepi_lib.errors import ModelError
from ecoepi_lib.formats.files import read_model, write_model
from ecoepi_lib.model import Model

__version__ = "0.2.0"

__all__ = [
    "Bifurcation",
    "Boundaries",
    "CommunityMap",
    "Continuum",
    "Cycle",
    "Diagram",
    "Ensemble",
    "Equilibria",
    "Equilibrium",
    "Finding",
    "Limit",
    "Model",
    "ModelError",
    "Run",
    "StabilityProof",
    "characteristic_coefficients",
    "characteristic_polynomial",
    "conserved_totals",
    "eliminate",
    "face_equations",
    "find_bifurcations",
    "find_boundaries",
    "find_cycles",
    "find_equilibria",
    "find_limit",
    "fix_totals",
    "invasion_rates",
    "jacobian",
    "map_communities",
    "next_generation",
    "prove_global_stability",
    "read_model",
    "reproduction_number",
    "routh_hurwitz",
    "simulate",
    "simulate_ensemble",
    "solve_support",
    "write_model",
]
