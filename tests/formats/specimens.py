"""Small files in every format, which between them use each part of the syntax."""

WCSP = """\
toy 3 3 6 40
2 3 -3
0 4 0
1 0 0 1
1 6
-2 1 2 2 2
0 0 0
2 1 40
2 2 1 2 -1
2 0 1 -1 >= 0 1
3 0 1 2 -1 salldiff var 1
"""

CFN = """\
{"problem": {"name": "fête", "mustbe": "<50.0"},
 "variables": {"day": ["sat", "été"], "site": 3, "spare": 3},
 "functions": {
   "rain": {"scope": ["day"], "costs": [1.5, -0.5]},
   "again": {"scope": ["day", "spare"], "costs": "trip"},
   "trip": {"scope": ["day", "site"], "defaultcost": 2,
            "costs": ["sat", 0, 0.3, "été", 2, "inf"]},
   "apart": {"scope": [1, 2], "type": "salldiff", "params": {"metric": "var", "cost": 0.1}}}}
"""

RELAXED_CFN = """\
# The same model without tags.
{ {fête <50.0} {day [sat été] site 3 spare -3} // an interval
  { rain {[day] [1.5 -0.5]}  again {[day spare] trip}
    trip {[day site] 2 [sat v0 0.3 1 2 inf]}
    apart {[site 2] salldiff [var 0.1]} } }
"""

UAI = "MARKOV\n2\n2 3\n3\n1 0\n2 0 1\n0\n2 0.5 3\n6 8 1 0 2.5e-1 2.00000000000000000001 1\n1 1\n"
LG = "MARKOV\n2\n2 3\n2\n1 0\n2 0 1\n2 -0.5 3\n6 8 1 -inf 2.5e-1 2 -1\n"
WCNF = "c a comment\np wcnf 6 4 20\n20 1 2 0\n3 -1 0\n7 -2 0\n5 1 3 -4 5 6 0\n"
HEADLESS_WCNF = "c a comment\nh 1 2 0\n3 -1 0\n7 -2 0\n5 1 3 -4 5 6 0\n"
CNF = "p cnf 3 4\n1 2 0\n-1 0\n-2 -2 0\n3 -3 0\n"
QPBO = "2 3\n1 1 -3\n2 2 -2\n1 2 1.5\n"
SPIN_QPBO = "-2 -3\n1 1 -3\n2 2 -2e0\n2 1 1.5\n"

MODELS = {
    "toy.wcsp": WCSP,
    "toy.cfn": CFN,
    "relaxed.cfn": RELAXED_CFN,
    "toy.uai": UAI,
    "toy.LG": LG,
    "toy.wcnf": WCNF,
    "headless.wcnf": HEADLESS_WCNF,
    "toy.cnf": CNF,
    "toy.qpbo": QPBO,
    "spin.qpbo": SPIN_QPBO,
}
EVIDENCE = ["1 1 0\n", "1\n1 1 0\n", "2\n1 1 0\n2 0 1 1 1\n"]  # for UAI
SOLUTIONS = [  # for CFN
    "1 0 2\n",
    "été v0 v2\n",
    "spare=2 day=été site=v0\n",
    "0 0 0\n1 0 2\n",
    "MPE\n3 0 0 0\n-BEGIN-\n3 1 0 2\n",
]
LANGUAGES = [
    '{"domain": 2, "functions": {"cut": {"arity": 2, "costs": [0, 1, 1, 0]}}}\n',
    """\
{"version": 1, "domain": ["low", "élevé"],
 "functions": {"f": {"arity": 2, "costs": [[0, "1/3"], [-2.5e-1, "inf"]]},
               "g": {"arity": 1, "costs": [0.5, 7]}}}
""",
]
