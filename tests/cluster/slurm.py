"""Runs sweeps on a real one-node Slurm cluster, in namespaces of its own that reach no network.

    apt-get install slurmctld slurmd slurm-client iproute2
    .venv/bin/python tests/cluster/slurm.py

It needs Linux and root, and takes about two minutes. The cluster ends with the script.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from cli.driving import rows
from sweeps import outside

CONF = """\
ClusterName=test
SlurmctldHost=node(127.0.0.1)
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
KillWait=2
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
SlurmctldLogFile={home}/slurmctld.log
SlurmdLogFile={home}/slurmd.log
NodeName=node NodeAddr=127.0.0.1 CPUs=4 RealMemory=20000
PartitionName=main Nodes=node Default=YES State=UP
"""
SWEEP = [sys.executable, "-m", "swaylab", "-m", "network.voters=60", "holdout=200", "solver=logged"]
THREE = "budget=1,2,3", "hydra/launcher=slurm"


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.5)


def sweep(*words, status=0):
    done = subprocess.run([*SWEEP, *words], capture_output=True, text=True, timeout=300)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done.stderr


def numbers(folder):
    return [row | {"seconds": ""} for row in rows(folder)]


def statuses(folder):
    return [row["status"] for row in rows(folder)]


def mem_per_cpu_gives_the_serial_table():
    sweep(*THREE, "hydra.launcher.mem_per_cpu=2G", "output=memory")
    assert numbers("memory") == numbers("serial")
    assert output_of("scontrol", "show", "job").count("MinMemoryCPU=2G") == 3


def a_killed_task_ends_no_other_and_the_same_command_gives_the_serial_table():
    # The launcher would give up at its first task, which has the least id.
    first = min(rows("serial"), key=lambda row: row["job"])["budget"]
    for budget in "123":
        Path(f"{budget}.{'kill' if budget == first else 'slow'}").touch()
    assert "left 1 of the jobs" in sweep(*THREE, "output=killed", status=1)
    assert statuses("killed") == ["pending" if budget == first else "done" for budget in "123"]
    assert "2 done already, 1 to do" in sweep(*THREE, "output=killed")
    assert numbers("killed") == numbers("serial")


def a_time_limit_leaves_the_job_pending():
    Path("2.hang").touch()
    sweep(*THREE, "hydra.launcher.timeout_min=1", "output=late", status=1)
    assert statuses("late") == ["done", "pending", "done"]
    assert any("timed-out" in log.read_text() for log in Path("late").rglob("*.err"))


def ctrl_c_prints_the_scancel_that_ends_the_tasks():
    Path("2.hang").touch()
    command = [*SWEEP, *THREE, "output=stopped"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        until(lambda: not Path("2.hang").exists())
        process.send_signal(signal.SIGINT)
        said = process.communicate(timeout=60)[1]
    assert process.returncode == 130, said
    assert output_of("squeue", "--noheader")
    output_of(*re.search(r"scancel[\d ]+", said)[0].split())
    until(lambda: not output_of("squeue", "--noheader"))


def inside(home):
    os.chdir(home)
    output_of("hostname", "node")
    output_of("ip", "link", "set", "lo", "up")
    output_of("ip", "address", "add", "127.0.0.2/8", "dev", "lo")  # else name look-ups fail
    Path("slurm.conf").write_text(CONF.format(home=home))
    os.environ.update(SLURM_CONF=f"{home}/slurm.conf", PYTHONPATH=str(outside.install(home)))
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background shell ignores it
    for daemon in ("slurmctld", "slurmd"):
        subprocess.Popen([daemon, "-D"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    until(lambda: output_of("sinfo", "--noheader", "--format=%T") == "idle", 30)
    print(f"{output_of('sinfo', '--version')}, one node", flush=True)
    sweep("budget=1,2,3", "output=serial")
    checks = (
        mem_per_cpu_gives_the_serial_table,
        a_killed_task_ends_no_other_and_the_same_command_gives_the_serial_table,
        a_time_limit_leaves_the_job_pending,
        ctrl_c_prints_the_scancel_that_ends_the_tasks,
    )
    for check in checks:
        check()
        print("ok:", check.__name__.replace("_", " "), flush=True)
    print(f"{len(checks)} passed, 0 failed")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--inside"] and os.getppid() == 1:
        inside(Path(sys.argv[2]))
    elif missing := [
        t for t in ("unshare", "ip", "slurmctld", "slurmd", "sbatch") if not shutil.which(t)
    ]:
        sys.exit(f"{', '.join(missing)} not found.\n\n{__doc__}")
    else:
        with tempfile.TemporaryDirectory() as folder:
            private = "unshare", "--net", "--uts", "--pid", "--kill-child", "--mount-proc"
            # The shell is the namespace's first process, and reaps the tasks that end.
            shell = "sh", "-c", '"$@"; exit $?', "sh"
            script = sys.executable, Path(__file__).absolute(), "--inside", folder
            sys.exit(subprocess.run([*private, *shell, *script]).returncode)
