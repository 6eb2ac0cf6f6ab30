"""Linear relaxations, and the ways of solving them."""
