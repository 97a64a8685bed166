"""The mode, MCMC and convergence."""
