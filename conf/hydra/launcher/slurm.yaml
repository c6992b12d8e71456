# A Slurm job array. It needs the extra `slurm`. Add your site's partition and account.
defaults:
  - submitit_slurm

array_parallelism: 64 # the sweep is dealt out among this many tasks
cpus_per_task: 1 # and each job gets this many threads
mem_gb: 4
timeout_min: 240 # for a task's whole share; run the sweep again to do what it left
