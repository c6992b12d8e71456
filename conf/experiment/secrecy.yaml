# @package _global_
# What a defender's budget buys: the attacker's chance against four ways of spending it, of which
# the last is secret. One generated election.
defaults:
  - override /objective: pov_constructive

network:
  voters: 200
  degree: 4
weights:
  p: 0.2
preferences:
  candidates: 2
random_seed: 6
budget: 3
scenarios: 256
holdout: 2000
output: runs/secrecy

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      defense: random,degree,best_response,equilibrium
      defense.budget: 0,3,6,12,24

report:
  title: "The attacker's chance, by the defender's budget"
  series: defense
  paired: false
