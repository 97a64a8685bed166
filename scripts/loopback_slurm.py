"""Run a command beside a one-node SLURM: python scripts/loopback_slurm.py COMMAND...

For throwaway Linux machines. It needs root, and Debian's slurmctld, slurmd, slurm-client and munge.
The cluster listens on loopback alone, and lasts as long as the command.
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil

# SLURM_CONF does not reach the jobs, so it must be here.
CONFIGURATION = Path("/etc/slurm/slurm.conf")
PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "sinfo", "scancel")
# Tells compare_cluster.py that this cluster has no accounts.
VARIABLE = "STOCKFLOW_LOOPBACK_SLURM"
TEMPLATE = """\
ClusterName=stockflow
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
MinJobAge=3600
NodeName={host} NodeAddr=127.0.0.1 CPUs={cores} RealMemory={memory}
PartitionName=all Nodes={host} Default=YES State=UP
"""


def obstacle() -> str | None:
    """Why a cluster cannot be started here, if it cannot."""
    if absent := [name for name in PROGRAMS if not shutil.which(name)]:
        return f"SLURM is not installed (there is no {absent[0]})"
    if os.geteuid() != 0:
        return "starting SLURM needs root"
    if CONFIGURATION.exists() or {"SLURM_CONF", "SLURM_CONF_SERVER"} & set(os.environ):
        return f"SLURM is already configured here (see {CONFIGURATION})"
    # SLURM listens on the address of the host's name.
    if not socket.gethostbyname(socket.gethostname()).startswith("127."):
        return "this machine's name is not an address on loopback"
    return None


@contextmanager
def cluster() -> Iterator[None]:
    """Start the three daemons. Afterwards stop them, and remove their files."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        folder.chmod(0o755)
        key = folder / "munge.key"
        key.touch(0o600)
        key.write_bytes(os.urandom(128))
        with CONFIGURATION.open("x") as file:
            stack.callback(CONFIGURATION.unlink)
            host, memory = socket.gethostname().split(".")[0], psutil.virtual_memory().total >> 20
            file.write(
                TEMPLATE.format(host=host, folder=folder, cores=os.cpu_count(), memory=memory)
            )
        log = stack.enter_context((folder / "daemons.log").open("w"))

        def start(*command: str) -> None:
            # In a session of its own, so that Ctrl-C leaves it up to cancel the jobs.
            daemon = subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True)
            stack.callback(daemon.wait)
            stack.callback(daemon.terminate)

        def wait_for(is_ready: Callable[[], bool]) -> None:
            deadline = time.monotonic() + 60
            while not is_ready():
                if time.monotonic() > deadline:
                    sys.exit(f"SLURM did not answer.\n{Path(log.name).read_text()}")
                time.sleep(0.2)

        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_for((folder / "munge.socket").exists)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_for(lambda: _printed("sinfo", "--noheader", "--format=%t") == "idle")
        stack.callback(wait_for, lambda: not _printed("squeue", "--noheader"))
        stack.callback(_printed, "scancel", "--partition=all")
        yield


def _printed(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    if reason := obstacle():
        sys.exit(f"No cluster was started: {reason}.")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with cluster():
        sys.exit(subprocess.call(sys.argv[1:], env=os.environ | {VARIABLE: "1"}))
