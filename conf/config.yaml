# The command line's config. Its keys and their defaults are declared in swaylab/config/keys.py, and
# each plugin's options in its class: see `swaylab --help` and `swaylab plugins`.
defaults:
  - swaylab
  - _self_
