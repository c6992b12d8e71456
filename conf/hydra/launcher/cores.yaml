# A worker on each core of this machine. It needs the extra `joblib`.
defaults:
  - joblib

n_jobs: -1
batch_size: "1" # each of the launcher's jobs is already a share of the sweep
