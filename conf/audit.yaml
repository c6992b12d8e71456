# What `swaylab audit` and swaylab.audit() add to config.yaml. An audit has no budget.
defaults:
  - config
  - _self_

level: 0.5 # the chance of success at which the race counts as tipped
max_budget: null # the most seeds to try; null is every voter
sensitivity: [0.5, 2.0] # audit again with the spreading probabilities times each of these
prover: highs # the solver asked for a lower bound on the tipping budget; null asks none
