"""Valued constraint languages: does the basic LP relaxation solve one, and why?"""

from zerogap.algebra.checks import (
    Check,
    check_fractional_homomorphism,
    check_fractional_polymorphism,
    check_multimorphism,
    check_polymorphism,
)
from zerogap.algebra.classification import classify
from zerogap.algebra.files import read_language, write_language
from zerogap.algebra.generate import random_language, random_structure
from zerogap.algebra.graphs import random_instance
from zerogap.algebra.instance import Instance
from zerogap.algebra.language import Function, Language
from zerogap.algebra.lattices import Chain, Lattice, OneDefect, Semilattice, TournamentPair
from zerogap.algebra.multisets import (
    homomorphism_to_polymorphism,
    multiset_structure,
    polymorphism_to_homomorphism,
)
from zerogap.algebra.operations import FractionalOperation, Operation, generated_clone
from zerogap.algebra.recognition import recognise
from zerogap.algebra.records import write_witness
from zerogap.algebra.repairing import Repair, repair
from zerogap.algebra.rounding import round_marginals
from zerogap.algebra.search import (
    Core,
    core,
    find_fractional_homomorphism,
    find_gap,
    find_symmetric_polymorphism,
)
from zerogap.algebra.structures import Structure
from zerogap.algebra.symmetrising import symmetrise
from zerogap.algebra.trees import Bisubmodular, KSubmodular, SkewBisubmodular, StrongTree, WeakTree
from zerogap.algebra.verdict import Gap, Verdict
from zerogap.algebra.witness import LanguageClaim, verify_witness

__all__ = [
    "Bisubmodular",
    "Chain",
    "Check",
    "Core",
    "FractionalOperation",
    "Function",
    "Gap",
    "Instance",
    "KSubmodular",
    "Language",
    "LanguageClaim",
    "Lattice",
    "OneDefect",
    "Operation",
    "Repair",
    "Semilattice",
    "SkewBisubmodular",
    "StrongTree",
    "Structure",
    "TournamentPair",
    "Verdict",
    "WeakTree",
    "check_fractional_homomorphism",
    "check_fractional_polymorphism",
    "check_multimorphism",
    "check_polymorphism",
    "classify",
    "core",
    "find_fractional_homomorphism",
    "find_gap",
    "find_symmetric_polymorphism",
    "generated_clone",
    "homomorphism_to_polymorphism",
    "multiset_structure",
    "polymorphism_to_homomorphism",
    "random_instance",
    "random_language",
    "random_structure",
    "read_language",
    "recognise",
    "repair",
    "round_marginals",
    "symmetrise",
    "verify_witness",
    "write_language",
    "write_witness",
]
