# The config of `swaylab audit`. An audit has no budget.
defaults:
  - swaylab_audit
  - _self_
