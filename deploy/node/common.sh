# shellcheck shell=bash
# Sourced by the scripts of a node. It moves to ~/jadmm, which holds:
#   source/, build/, bin/jadmm
#   data/      where jadmm runs
#   jobs/JOB/  log, exit, each step's N.out and N.seconds, and files/ with what a solve wrote
#   hostfile, network, spot-notices
cd ~/jadmm || exit
scripts=$PWD/source/deploy/node

# on_peers COMMAND...: on the head, runs COMMAND... ADDRESS for all other nodes at once.
on_peers() {
  local address pids=() pid code=0
  while read -r address _; do
    "$@" "$address" < /dev/null &
    pids+=($!)
  done < <(tail -n +2 hostfile)
  for pid in "${pids[@]}"; do wait "$pid" || code=1; done
  return $code
}

# send FOLDER NAME DESTINATION ADDRESS: NAME goes by way of standard input, where no shell sees it.
send() {
  printf './%s\0' "$2" | rsync -rtp --timeout=120 --from0 --files-from=- "$1" "$4:jadmm/$3"
}

# launch WORDS: runs jadmm on all ranks, in place of this shell. WORDS is as `rank` takes it.
launch() {
  local network ranks binding=()
  network=$(< network)
  ranks=$(awk -F = '{ total += $2 } END { print total }' hostfile)
  ((ranks > 2)) || binding=(--bind-to none) # or each would get a single core
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  # Other interfaces, such as a container bridge, would make MPI hang.
  export OMPI_MCA_btl_tcp_if_include=$network OMPI_MCA_oob_tcp_if_include=$network
  export OMPI_MCA_pml=ob1
  # Only the head has a key to the others.
  export OMPI_MCA_plm_rsh_no_tree_spawn=1 OMPI_MCA_plm_rsh_num_concurrent=$ranks
  # A node that falls silent ends the job within half a minute.
  export OMPI_MCA_oob_tcp_keepalive_time=10 OMPI_MCA_oob_tcp_keepalive_intvl=5
  export OMPI_MCA_oob_tcp_keepalive_probes=3
  exec mpirun --hostfile hostfile -n "$ranks" "${binding[@]}" "$scripts/rank" "$1" < /dev/null
}
