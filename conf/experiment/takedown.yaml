# @package _global_
# How fast a takedown must be: the attacker's chance by the share of voters who are monitors, and
# by the steps from detection to takedown. One generated election.
defaults:
  - override /defense: takedown
  - override /objective: pov_constructive

network:
  voters: 500
  degree: 6
weights:
  p: 0.15
preferences:
  candidates: 2
diffusion:
  steps: 8
defense:
  after: 2
random_seed: 6  # the runner-up is 20 votes behind
budget: 3
scenarios: 256
holdout: 2000
output: runs/takedown

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      defense.among: 0.02,0.05,0.1,0.25,0.5,1
      defense.delay: 0,1,2,3,4

report:
  title: "The attacker's chance, by the share of monitors and the delay of a takedown"
  paired: false
