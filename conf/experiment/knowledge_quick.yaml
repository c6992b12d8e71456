# @package _global_
# The same on a generated network, which needs no download.
defaults:
  - knowledge
  - override /network: barabasi_albert

network:
  voters: 500
  degree: 6
weights:
  p: 0.1
budget: 10
scenarios: 512
holdout: 2000
output: runs/knowledge_quick

hydra:
  sweeper:
    params:
      random_seed: range(5)
