"""Valued constraint languages: does the basic LP relaxation solve one, and why?"""

from zerogap.algebra.checks import (
    Check,
    check_fractional_homomorphism,
    check_fractional_polymorphism,
    check_multimorphism,
    check_polymorphism,
)
from zerogap.algebra.files import read_language, write_language
from zerogap.algebra.generate import random_language, random_structure
from zerogap.algebra.graphs import random_instance
from zerogap.algebra.instance import Instance
from zerogap.algebra.language import Function, Language
from zerogap.algebra.lattices import Chain, Lattice, OneDefect, Semilattice, TournamentPair
from zerogap.algebra.operations import FractionalOperation, Operation, generated_clone
from zerogap.algebra.recognition import recognise
from zerogap.algebra.structures import Structure
from zerogap.algebra.trees import Bisubmodular, KSubmodular, SkewBisubmodular, StrongTree, WeakTree
from zerogap.algebra.verdict import Gap, Verdict

__all__ = [
    "Bisubmodular",
    "Chain",
    "Check",
    "FractionalOperation",
    "Function",
    "Gap",
    "Instance",
    "KSubmodular",
    "Language",
    "Lattice",
    "OneDefect",
    "Operation",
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
    "generated_clone",
    "random_instance",
    "random_language",
    "random_structure",
    "read_language",
    "recognise",
    "write_language",
]
