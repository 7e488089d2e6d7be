# shellcheck shell=bash
# Sourced by the scripts. It moves to the project's root.
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# The Python module is built for the system's Python, whose headers install-deps provides.
# shellcheck disable=SC2034
with_python=(-DJADMM_PYTHON=ON -DPython_EXECUTABLE=/usr/bin/python3)

# build_in FOLDER [CMAKE OPTION...]: builds all, or $only_target.
build_in() {
  local folder=$1 first_time=()
  shift
  [[ -e $folder/CMakeCache.txt ]] || first_time=(-G Ninja)
  cmake -S . -B "$folder" "${first_time[@]}" --log-level=WARNING "$@"
  cmake --build "$folder" --parallel "$(nproc)" --target "${only_target:-all}"
}

# Lets mpiexec run as root, in a container, and with more ranks than cores (Open MPI 4 and 5).
allow_local_mpi() {
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  export OMPI_MCA_rmaps_base_oversubscribe=1
  export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  export OMPI_MCA_btl_vader_single_copy_mechanism=none
}

# python_tools FOLDER REQUIREMENTS: a virtual environment with those packages.
python_tools() {
  [[ -x $1/bin/pip ]] || /usr/bin/python3 -m venv "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check --requirement "$2"
}
