// A second opinion on a solution. It takes the columns from the solver's readers, but all of its
// arithmetic, the certificate's formulas included, is its own or BLAS's.
#include "jadmm/verify.hpp"

#include <cmath>
#include <limits>
#include <numeric>

#include "base/errors.hpp"
#include "jadmm/options.hpp"
#include "kernels/blas.hpp"
#include "parallel/collectives.hpp"
#include "parallel/resources.hpp"
#include "problems/families.hpp"
#include "verify/fitting_certificate.hpp"

namespace jadmm {
namespace {

// The solver sums in another order. What it found just within the tolerance may come out just
// beyond it here, by this much.
constexpr double kRounding = 256 * std::numeric_limits<double>::epsilon();

double relative_distance(Vector x, ConstSpan reference) {
  for (Index i = 0; i < x.size(); ++i) x[i] -= reference[i];
  return relative(blas::norm(x), blas::norm(reference));
}

Certificate basis_pursuit_certificate(const StoredSolution& solution, const Products& products,
                                      const Vector& b) {
  double gauge = 1;
  for (const double slope : products.slopes) gauge = max_or_nan(gauge, std::abs(slope));
  const double objective = blas::norm_1(solution.x);
  const double bound = blas::dot(b, solution.dual) / gauge;
  return {objective, relative_distance(products.ax, b),
          relative(std::abs(objective - bound), objective)};
}

Certificate certify(const StoredSolution& solution, const Products& products, const Vector& b) {
  Certificate certificate = is_plain_basis_pursuit(solution.model)
                                ? basis_pursuit_certificate(solution, products, b)
                                : fitting_certificate(solution, products, b);
  const bool constrained = family_of(solution.model).lambda == Family::Lambda::kNone;
  if (solution.claims_infeasible && constrained) {
    const double reach = blas::dot(b, solution.dual) / blas::norm(solution.dual);
    certificate.separation = (reach - solution.model.sigma.value_or(0)) / blas::norm(b);
    certificate.ray_error = products.ray_error;
    if (solution.model.intercept) {
      const double total = std::reduce(solution.dual.begin(), solution.dual.end());
      certificate.ray_error =
          max_or_nan(products.ray_error, std::abs(total) / blas::norm_1(solution.dual));
    }
  }
  return certificate;
}

void require_usable_model(const std::filesystem::path& solution, const Model& model, Index cols) {
  try {
    validate(model, cols);
  } catch (const OptionError& error) {
    fail("{} does not say what it solves: {}", solution.string(), error.what());
  }
}

std::string explain_ray(const Certificate& certificate, double tol) {
  return certificate.proves_infeasible(tol) ? "the ray proves that Ax = b has no solution"
                                            : "the ray does not prove that Ax = b has no solution";
}

std::string explain(const Certificate& certificate, double tol) {
  for (const auto& [name, value] : {std::pair{"primal residual", certificate.primal_residual},
                                    std::pair{"gap", certificate.gap}}) {
    if (!(value <= tol + kRounding)) {
      return fmt::format("the {} is {:g}, not within the tolerance {:g}", name, value, tol);
    }
  }
  if (certificate.dual_residual > tol + kRounding) {
    return fmt::format("the dual residual is {:g}, not within the tolerance {:g}",
                       certificate.dual_residual, tol);
  }
  return fmt::format("the primal residual and the gap are within the tolerance {:g}", tol);
}

Verdict verdict_on(const StoredSolution& stored, const Products& products,
                   const ProblemHeader& header, double tol, const Communicator& comm) {
  Verdict verdict;
  verdict.model = stored.model;
  verdict.tol = tol;
  verdict.certificate = certify(stored, products, response_for(stored.model, header.b));
  broadcast(comm, verdict.certificate);
  verdict.claims_infeasible = stored.claims_infeasible;
  if (stored.claims_infeasible) {
    verdict.accepted = verdict.certificate.proves_infeasible(verdict.tol);
    verdict.reason = explain_ray(verdict.certificate, verdict.tol);
  } else {
    verdict.accepted = verdict.certificate.holds(verdict.tol + kRounding);
    verdict.reason = explain(verdict.certificate, verdict.tol);
  }
  if (!header.x_true.empty()) verdict.relative_error = relative_distance(stored.x, header.x_true);
  return verdict;
}

}  // namespace

Verdict verify(const std::filesystem::path& problem, const std::filesystem::path& solution,
               const Communicator& comm, const VerifyOptions& options) {
  const auto usable = [](double tol) { return tol > 0 && tol < 1; };
  if (options.tol) {
    require_option(usable(*options.tol), "tol", *options.tol, "strictly between 0 and 1");
  }
  const blas::ThreadLimit limit(own_resources(comm, options.read.threads).threads);
  const Dataset dataset = open_dataset(problem, Rhs::kRequired, comm, options.read);
  const ProblemHeader& header = dataset.header;
  const StoredSolution stored = read_solution(solution, header.rows, header.cols, comm);
  const double tol =
      options.tol.value_or(stored.tol && usable(*stored.tol) ? *stored.tol : Options().tol);
  const auto judge = [&](const StoredSolution& point) {
    require_usable_model(solution, point.model, header.cols);
    const Products products =
        products_of(dataset, point, problem.string() + ": A", comm, options.read.interrupt);
    return verdict_on(point, products, header, tol, comm);
  };
  for (Index k = 0; k < stored.path_points; ++k) {
    Verdict verdict = judge(read_solution(solution, header.rows, header.cols, comm, k));
    if (!verdict.accepted) return verdict;
  }
  return judge(stored);
}

}  // namespace jadmm
