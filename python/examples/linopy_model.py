"""Solves a linopy model (PyPSA's `network.optimize.create_model()` is one), and reads it back."""

import linopy
import numpy as np
import pandas as pd

import bqbench

demand = pd.Series(np.linspace(50, 150, 40), pd.RangeIndex(40, name="scenario")).to_xarray()
model = linopy.Model()
capacity = model.add_variables(lower=0, name="capacity")
output = model.add_variables(lower=0, coords=demand.coords, name="output")
imports = model.add_variables(lower=0, coords=demand.coords, name="imports")
model.add_constraints(output <= capacity, name="limit")
balance = model.add_constraints(output + imports == demand, name="balance")
model.add_objective(31 * capacity + (10 * output + 90 * imports).sum() / demand.size)

m = model.matrices
result = bqbench.solve(m.c, m.A, np.where(m.sense == "<", -np.inf, m.b),
                       np.where(m.sense == ">", np.inf, m.b), m.lb, m.ub)

# linopy's labels lead from its variables and constraints to the matrix's columns and rows.
x, y = pd.Series(result.x, m.vlabels), pd.Series(result.y, m.clabels)
built = x[capacity.labels.item()]
prices = demand.copy(data=y[balance.labels.values].to_numpy() * demand.size)
print(f"{result.status}: build {built:.1f} at a cost of {result.objective:.1f}")
print(prices.to_series().round(2))
