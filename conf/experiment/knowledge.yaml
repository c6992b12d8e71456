# @package _global_
# What secrecy is worth: the true gain against the shares of ties and of ballots that the attacker
# knows, beside random seeds. The network is real, and the ballots are drawn.
defaults:
  - override /network: irvine
  - override /knowledge: partial

weights:
  p: 0.03
preferences:
  candidates: 3
target: A
budget: 25
output: runs/knowledge

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      solver: search,random
      knowledge.ballots: 0,0.5,1
      knowledge.ties: 0,0.05,0.1,0.25,0.5,1
      random_seed: range(10)

report:
  title: "The true gain of an attacker who knows a share of the ties and of the ballots"
  series: solver
  paired: false
