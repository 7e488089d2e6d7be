"""The batch script on a Slurm of one node, which lives in a host of its own."""

import re
import shutil

import pytest
from hosts import PROJECT, Host, require_namespaces
from laptop import JADMM, until

CONFIGURATION = """
ClusterName=test
SlurmctldHost={name}(127.0.0.1)
SlurmUser=root
StateSaveLocation=/var/spool
SlurmdSpoolDir=/var/spool
SlurmctldLogFile=/var/log/slurmctld
SlurmdLogFile=/var/log/slurmd
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
NodeName={name} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
"""


@pytest.fixture(scope="module")
def node():
    require_namespaces()
    host = Host()
    host.path("etc/slurm/slurm.conf").write_text(CONFIGURATION.format(name=host.name))
    shutil.copy(JADMM, host.path("usr/local/bin"))
    shutil.copy(PROJECT / "deploy/slurm/jadmm.sbatch", host.path("home"))
    host.sh(
        "mkdir /run/munge /var/lib/munge /var/log/munge; chown root /etc/munge /etc/munge/*;"
        "munged --force && slurmctld && slurmd &&"
        "jadmm generate basis-pursuit --rows 60 --cols 200 --nonzeros 6 -o '/home/my problem.h5'"
    )
    yield host
    host.power_off()


def submit(node, minutes):
    """A job that never ends by itself. Returns once it iterates."""
    words = "'my problem.h5' --method prox-jadmm --tol 1e-300 --max-iter 1e12 -o 'my solution.h5'"
    job = node.sh(f"cd /home; sbatch --parsable -n 2 --time {minutes} jadmm.sbatch {words}").strip()
    log = node.path(f"home/slurm-{job}.out")
    until(lambda: log.exists() and "\niteration" in log.read_text())
    return job, log


def state(node, job):
    facts = node.sh(f"scontrol show job {job}")
    return re.search(r"JobState=(\w+)", facts)[1], int(re.search(r"Restarts=(\d+)", facts)[1])


def test_a_job_near_its_time_limit_saves_is_requeued_and_goes_on(node):
    job, log = submit(node, minutes=30)
    assert "2 ranks" in log.read_text()
    node.sh(f"scontrol update job {job} TimeLimit=2")
    until(lambda: state(node, job) == ("PENDING", 1), seconds=90)
    stopped = int(re.search(r"status +interrupted.*?iterations +(\d+)", log.read_text(), re.S)[1])

    # Slurm itself would wait for two minutes.
    node.sh(f"scontrol update job {job} TimeLimit=30 StartTime=now+3")
    until(lambda: log.read_text().count("\niteration ") == 2, seconds=90)
    node.sh(f"scancel {job}")
    until(lambda: state(node, job)[0] != "RUNNING" and not node.sh("pidof jadmm", check=False))
    until(lambda: state(node, job) == ("CANCELLED", 1))
    assert re.search(rf"resumed from +iteration {stopped}\n", log.read_text())
    assert "verified" in node.sh(
        "cd /home; jadmm verify 'my problem.h5' 'my solution.h5' --tol 1e-6"
    )
