# @package _global_
# One run that fits the licence bundled with gurobipy: 2,000 variables and 2,000 constraints.
defaults:
  - override /solver: gurobi

network:
  voters: 60
  degree: 4
  groups: 3
weights:
  p: 0.2
budget: 3
scenarios: 20
