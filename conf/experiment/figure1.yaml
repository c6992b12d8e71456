# @package _global_
# Figure 1 of Wilder and Vorobeychik: the POV of each profile against its starting margin.
# The paper names no preference law. Uniformly random rankings leave every race within reach of
# 50 seeds, and the figure flat at 100%; spatial ones give starting margins on both sides of that.
defaults:
  - override /preferences: spatial

weights:
  p: 0.1
preferences:
  candidates: 5
budget: 50
scenarios: 100
output: runs/figure1

solver:
  enumerate_threshold:
    caps: 150

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      network: netscience,polblogs
      objective: pov_constructive,pov_destructive
      solver: enumerate_threshold,search,highs
      random_seed: range(30)

report:
  title: "Figure 1: probability of victory against the starting margin"
  references: [highs, gurobi, search]
  rows: [objective]
  columns: [network]
  scatter: true
