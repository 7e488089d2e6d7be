// Run it as: mpiexec -n 2 build/examples/solve_file problem.h5
#include <iostream>
#include <jadmm/jadmm.hpp>

int main(int argc, char** argv) {
  const jadmm::MpiSession mpi;
  const auto problem = jadmm::read_problem(argc > 1 ? argv[1] : "problem.h5", mpi.world());
  const auto result = jadmm::solve(problem);
  if (mpi.world().is_root()) std::cout << "|x|_1 = " << result.certificate.objective << '\n';
  return result.status == jadmm::Status::kSolved ? 0 : 3;
}
