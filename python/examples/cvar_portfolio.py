"""The portfolio of least CVaR that earns a required mean return, and the price of that return."""

import numpy as np
import scipy.sparse as sp

import bqbench

scenarios, assets, level, required = 2000, 8, 0.95, 0.06
random = np.random.default_rng(1)
mean, spread = np.linspace(0.02, 0.09, assets), np.linspace(0.03, 0.25, assets)
returns = mean + spread * random.standard_normal((scenarios, assets))

# The columns are the weights, the value at risk, and each scenario's loss beyond that value.
c = np.r_[np.zeros(assets), 1, np.full(scenarios, 1 / ((1 - level) * scenarios))]
budget_and_mean = sp.csr_array([np.ones(assets), returns.mean(axis=0)])
losses = sp.hstack([sp.csr_array(np.ones((scenarios, 1))), sp.identity(scenarios)])
A = sp.bmat([[budget_and_mean, None], [sp.csr_array(returns), losses]])
row_lower = np.r_[1, required, np.zeros(scenarios)]
row_upper = np.r_[1, np.full(1 + scenarios, np.inf)]
lower = np.r_[np.zeros(assets), -np.inf, np.zeros(scenarios)]

result = bqbench.solve(c, A, row_lower, row_upper, lower)
print(result.status, result.structure)
print(f"CVaR {result.objective:.5f} with the weights {result.x[:assets].round(3)}")
print(f"One more point of return costs {result.y[1]:.3f} points of CVaR.")
