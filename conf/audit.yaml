# What `swaylab audit` and swaylab.audit() add to config.yaml. An audit has no budget.
defaults:
  - config
  - _self_

certify: true # also certify the least budget that could tip the race
level: 0.5 # the chance of success at which the race counts as tipped
max_budget: null # the largest budget to try; null buys every move
sensitivity: [0.5, 2.0] # audit again with the spreading probabilities times each of these
prover: highs # the solver asked for a lower bound on one sample; null asks none
