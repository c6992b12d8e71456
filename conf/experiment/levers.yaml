# @package _global_
# What a budget buys through each lever, with and without a warning, on one generated network.
# A rival campaigns in every job, since cutting ties is of no use without a campaign to slow.
defaults:
  - override /rival: degree

network:
  voters: 300
  degree: 6
weights:
  p: 0.2
target: A
scenarios: 256
output: runs/levers

lever:
  messages:
    messages: ["for:A", "against:B"]
  add_ties:
    sources: [v0]
    p: 0.5
defense:
  random:
    budget: 6
    spreads: true

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      lever: seeds,messages,add_ties,cut_ties
      defense: none,random
      budget: 2,5,10

report:
  title: "What a budget buys through each lever, against a rival"
  series: lever
  paired: false
