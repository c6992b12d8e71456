# @package _global_
# Table 1 of Wilder and Vorobeychik: the share of the best MOV that greedy attains. Here search
# stands in for the MILP; solver=greedy,search,highs adds the MILP itself, which takes hours.
weights:
  p: 0.1
target: A
scenarios: 100
output: runs/table1

solver:
  search:
    validation: 0 # like the MILP, it optimizes the sample and nothing else

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      network: netscience,facebook,polblogs,irvine
      objective: mov_constructive,mov_destructive
      solver: greedy,search
      preferences.candidates: 2,5,10
      budget: 25,50,100
      random_seed: range(30)

report:
  title: "Table 1: greedy against the best plans found"
  references: [highs, gurobi, search]
  rows: [objective, preferences.candidates]
  columns: [network, budget]
