#!/bin/bash
# Solves a problem in as many time slots as it takes:
#
#   sbatch --nodes 10 --ntasks-per-node 8 --time 4:00:00 jadmm.sbatch problem.h5 -o solution.h5
#
# The arguments are those of `jadmm solve`. In the environment, JADMM is the program (by default
# from the PATH), and CHECKPOINT a file that every node can see (by default jadmm-JOB.ckpt).
#
#SBATCH --job-name=jadmm
#SBATCH --requeue
#SBATCH --open-mode=append
# The ranks get this 120 to 180 s before the time limit: allow for a pass over A and a save.
#SBATCH --signal=USR1@120

checkpoint=${CHECKPOINT:-jadmm-$SLURM_JOB_ID.ckpt}
version() { stat --format '%i %y' -- "$checkpoint" 2> /dev/null; }
before=$(version)

# From Slurm 22.05 on, srun does not take --cpus-per-task over from sbatch.
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" \
  "${JADMM:-jadmm}" solve --checkpoint "$checkpoint" --resume "$@"
code=$?

# scancel and preemption end this shell too, so code 5 here means the signal above.
if ((code == 5)); then
  if [[ $(version) == "$before" ]]; then
    echo "not requeued: the time was up before the problem was loaded" >&2
  else
    scontrol requeue "$SLURM_JOB_ID"
  fi
fi
exit $code
