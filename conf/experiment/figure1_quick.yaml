# @package _global_
# Figure 1 on five profiles, with the MILP on a short time limit.
defaults:
  - figure1

output: runs/figure1_quick
solver:
  highs:
    time_limit: 5

hydra:
  sweeper:
    params:
      random_seed: range(5)

report:
  title: "Figure 1, quick form: probability of victory against the starting margin"
