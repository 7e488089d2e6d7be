// A second opinion on a solution. It takes the columns from the solver's readers, but all of its
// arithmetic, the certificate's formulas included, is its own or BLAS's.
#include "jadmm/verify.hpp"

#include <cmath>
#include <limits>

#include "base/errors.hpp"
#include "io/problem_header.hpp"
#include "io/solution_file.hpp"
#include "jadmm/options.hpp"
#include "kernels/blas.hpp"
#include "matrix/survey.hpp"
#include "parallel/collectives.hpp"
#include "parallel/resources.hpp"
#include "parallel/together.hpp"

namespace jadmm {
namespace {

// The solver sums in another order. What it found just within the tolerance may come out just
// beyond it here, by this much.
constexpr double kRounding = 256 * std::numeric_limits<double>::epsilon();

struct Products {
  Vector ax;
  double largest_slope = 0;  // |A'y|_inf
  double ray_error = 0;
};

double ray_error(Panel panel, ConstSpan y, ConstSpan slopes) {
  double error = 0;
  for (Index j = 0; j < panel.cols; ++j) {
    double size = 0;
    for (Index i = 0; i < panel.rows; ++i) size += std::abs(panel.column(j)[i] * y[i]);
    error = max_or_nan(error, relative(std::abs(slopes[j]), size));
  }
  return error;
}

Products multiply(const std::filesystem::path& path, const ProblemHeader& header,
                  const StoredSolution& solution, const Communicator& comm,
                  const ReadOptions& options) {
  const Range owned = own_share(comm, header.cols);
  Products products{Vector(header.rows)};
  together(comm, [&] {
    Vector slopes;
    scan(*open_matrix(path, header, owned), owned, options.interrupt,
         [&](Range piece, Panel panel) {
           slopes.resize(piece.count);
           blas::add_product(panel, slice(solution.x, piece), products.ax);
           blas::transposed_product(panel, solution.dual, slopes);
           for (const double slope : slopes) {
             products.largest_slope = max_or_nan(products.largest_slope, std::abs(slope));
           }
           if (solution.claims_infeasible) {
             products.ray_error =
                 max_or_nan(products.ray_error, ray_error(panel, solution.dual, slopes));
           }
           // Whose fault is it? This throws if it is the matrix's.
           if (!std::isfinite(products.largest_slope)) {
             survey_columns(piece.first, panel, path.string() + ": A", slopes);
           }
         });
  });
  sum(comm, products.ax);
  products.largest_slope = maximum(comm, products.largest_slope);
  products.ray_error = maximum(comm, products.ray_error);
  return products;
}

double relative_distance(Vector x, ConstSpan reference) {
  for (Index i = 0; i < x.size(); ++i) x[i] -= reference[i];
  return relative(blas::norm(x), blas::norm(reference));
}

Certificate certify(const ProblemHeader& header, const StoredSolution& solution,
                    const Products& products) {
  const double objective = blas::norm_1(solution.x);
  const double b_dot_y = blas::dot(header.b, solution.dual);
  const double bound = b_dot_y / max_or_nan(1, products.largest_slope);
  Certificate certificate{objective, relative_distance(products.ax, header.b),
                          relative(std::abs(objective - bound), objective)};
  if (solution.claims_infeasible) {
    certificate.separation = b_dot_y / blas::norm(solution.dual) / blas::norm(header.b);
    certificate.ray_error = products.ray_error;
  }
  return certificate;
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
  return fmt::format("the primal residual and the gap are within the tolerance {:g}", tol);
}

}  // namespace

Verdict verify(const std::filesystem::path& problem, const std::filesystem::path& solution,
               const Communicator& comm, const VerifyOptions& options) {
  const auto usable = [](double tol) { return tol > 0 && tol < 1; };
  if (options.tol) {
    require_option(usable(*options.tol), "tol", *options.tol, "strictly between 0 and 1");
  }
  const blas::ThreadLimit limit(own_resources(comm, options.read.threads).threads);
  const ProblemHeader header = read_header(problem, options.read.rhs, Rhs::kRequired, comm);
  const StoredSolution stored = read_solution(solution, header.rows, header.cols, comm);

  Verdict verdict;
  verdict.tol =
      options.tol.value_or(stored.tol && usable(*stored.tol) ? *stored.tol : Options().tol);
  verdict.certificate =
      certify(header, stored, multiply(problem, header, stored, comm, options.read));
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

}  // namespace jadmm
