# The defaults of the command line and of swaylab.run(). Each plugin's own options come from its
# class: see `swaylab plugins`.
defaults:
  - network: communities
  - weights: uniform
  - preferences: impartial
  - diffusion: icm
  - attack: shift
  - lever: seeds
  - rival: none
  - rule: plurality
  - objective: mov_constructive
  - solver: search
  - defense: none
  - _self_

target: null # a candidate's name; null is the runner-up (constructive) or the leader (destructive)
budget: 5 # the most that the attacker's moves may cost; a seed costs 1 unless it is priced
scenarios: null # the size of the solver's sample; null lets the solver choose
holdout: null # fresh scenarios that score the plan; null is 10,000, or fewer on a large network
certify: false # also bound what any plan can truly achieve
proof_seconds: 60.0 # the time limit of each certificate or proof
random_seed: 0 # feeds all randomness
threads: null # null uses every core; never changes a result
output: null # the folder to write to
