"""Unsteady, isothermal flow in a network. `run` leads through it, and `NetworkSolver.simulate` is the way in."""
