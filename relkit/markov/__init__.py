"""Continuous-time Markov chains: the model, its solvers, and ways to build one."""
