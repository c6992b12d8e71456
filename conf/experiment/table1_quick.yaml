# @package _global_
# Table 1 at the smallest budget and one profile, with the MILP on a short time limit.
defaults:
  - table1

output: runs/table1_quick
solver:
  highs:
    time_limit: 5

hydra:
  sweeper:
    params:
      solver: greedy,search,highs
      budget: 25
      random_seed: 0

report:
  title: "Table 1, quick form: greedy and search against the MILP"
