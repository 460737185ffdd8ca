// Curvature is judged on S = D^-½ H D^-½, where D is the diagonal of H: a change of units leaves S as it is.
#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "core/problem/classification.hpp"
#include "core/problem/sparse.hpp"

namespace optamp {
namespace {

using ColumnMatrix = Eigen::SparseMatrix<double>;
using Cholesky = Eigen::SimplicialLLT<ColumnMatrix, Eigen::Upper, Eigen::NaturalOrdering<int>>;

/// A smaller eigenvalue of S is taken for zero.
constexpr double least_eigenvalue = 1e-9;
/// Rounding to six digits moves each entry by up to this part of itself, and an eigenvalue by this part of the norm.
constexpr double entry_rounding = 5e-6;
constexpr double most_rounding = 1e-4;
constexpr double most_factor_work = 2e9;
constexpr int lanczos_steps = 300;

/// The Lanczos tridiagonal of a matrix. Its eigenvalues lie within the matrix's, and the outer ones converge first.
class RitzValues {
 public:
  explicit RitzValues(const ColumnMatrix& matrix) {
    std::mt19937 random(1);
    Vector v(matrix.rows());
    for (double& entry : v) entry = static_cast<double>(random()) / std::mt19937::max() - 0.5;
    v.normalize();
    Vector previous = Vector::Zero(v.size());
    double beta = 0;
    for (int step = 0; step < lanczos_steps; ++step) {
      Vector w = matrix.transpose() * v - beta * previous;
      const double alpha = w.dot(v);
      diagonal_.push_back(alpha);
      beside_.push_back(beta);
      w -= alpha * v;
      beta = w.norm();
      if (beta < 1e-12) break;
      previous = std::exchange(v, w / beta);
    }
  }

  bool all_above(double level) const {
    double pivot = 1;
    for (size_t k = 0; k < diagonal_.size() && pivot > 0; ++k) {
      pivot = diagonal_[k] - level - beside_[k] * beside_[k] / pivot;
    }
    return pivot > 0;
  }

 private:
  std::vector<double> diagonal_;
  std::vector<double> beside_;
};

/// Returns each line's new place.
Eigen::PermutationMatrix<Eigen::Dynamic> reorder_for_little_fill(ColumnMatrix& matrix) {
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::AMDOrdering<int>()(matrix, order);
  Eigen::PermutationMatrix<Eigen::Dynamic> inverse = order.inverse();
  ColumnMatrix result;
  result = matrix.selfadjointView<Eigen::Lower>().twistedBy(inverse);
  matrix.swap(result);
  return inverse;
}

/// Counts the Cholesky factor's entries along the elimination tree, and stops once the work is too much.
bool cheap_to_factor(const ColumnMatrix& matrix) {
  const int n = static_cast<int>(matrix.rows());
  std::vector<int> parent(n, -1);
  std::vector<int> visited(n, -1);
  std::vector<int> count(n, 0);
  double work = 0;
  for (int k = 0; k < n && work <= most_factor_work; ++k) {
    visited[k] = k;
    for (ColumnMatrix::InnerIterator it(matrix, k); it; ++it) {
      for (int i = it.index(); i < k && visited[i] != k; i = parent[i]) {
        if (parent[i] < 0) parent[i] = k;
        visited[i] = k;
        work += ++count[i];
      }
    }
  }
  return work <= most_factor_work;
}

bool eigenvalues_above(const ColumnMatrix& matrix, double level) {
  Cholesky factor;
  factor.setShift(-level);
  return factor.compute(matrix).info() == Eigen::Success;
}

/// `norm` is the largest absolute row sum of `matrix`, which has a unit diagonal.
Curvature curvature_of_scaled(const ColumnMatrix& matrix, double norm) {
  const double rounding = std::min(entry_rounding * norm, most_rounding);
  const bool large = matrix.rows() > lanczos_steps;
  if (large) {
    const RitzValues ritz(matrix);
    if (!ritz.all_above(-rounding)) return Curvature::not_convex;
    // From a random start, k steps miss the least eigenvalue by more than ε·norm with a probability of about
    // √n·exp(−2k√ε): under 1e-8 here.
    if (ritz.all_above(2e-3 * norm)) return Curvature::strictly_convex;
  }
  ColumnMatrix ordered = matrix;
  reorder_for_little_fill(ordered);
  // The estimate found no negative eigenvalue, but cannot tell a small one from zero.
  if (large && !cheap_to_factor(ordered)) return Curvature::convex;
  if (eigenvalues_above(ordered, least_eigenvalue)) return Curvature::strictly_convex;
  return eigenvalues_above(ordered, -rounding) ? Curvature::convex : Curvature::not_convex;
}

/// The diagonal of (LL')⁻¹, by Takahashi's recurrence, which needs the inverse only where L has entries.
Vector inverse_diagonal(const ColumnMatrix& factor) {
  ColumnMatrix inverse = factor;
  Vector column = Vector::Zero(factor.rows());  // Of L, below its diagonal.
  Vector sums = column;
  for (auto j = factor.cols(); j-- > 0;) {
    const auto below = [&](const ColumnMatrix& matrix, Eigen::Index k) {
      return ++ColumnMatrix::InnerIterator(matrix, k);
    };
    const double pivot = factor.coeff(j, j);
    for (auto l = below(factor, j); l; ++l) {
      column[l.index()] = l.value() / pivot;
      sums[l.index()] = 0;
    }
    for (auto l = below(factor, j); l; ++l) {
      const Eigen::Index k = l.index();
      sums[k] += inverse.coeff(k, k) * column[k];
      for (auto z = below(inverse, k); z; ++z) {
        sums[k] += z.value() * column[z.index()];
        sums[z.index()] += z.value() * column[k];
      }
    }
    double diagonal = 1 / (pivot * pivot);
    for (auto z = below(inverse, j); z; ++z) {
      z.valueRef() = -sums[z.index()];
      diagonal += sums[z.index()] * std::exchange(column[z.index()], 0);
    }
    inverse.coeffRef(j, j) = diagonal;
  }
  return inverse.diagonal();
}

}  // namespace

Compliance compliance_of(const SparseMatrix& hessian, const Vector& force) {
  // Beyond this, an eigenvalue that six digits have moved off zero would decide.
  constexpr double most_growth = 1e6;
  const Vector alone = Vector(hessian.diagonal()).cwiseAbs().cwiseInverse();
  const Vector scale = alone.cwiseSqrt();
  Compliance compliance{force.cwiseAbs2().dot(alone), alone};
  std::vector<Entry> entries = entries_of(hessian);
  for (Entry& h : entries) h.value *= scale[h.row] * scale[h.column];
  ColumnMatrix scaled =
      sparse_matrix(static_cast<int>(scale.size()), static_cast<int>(scale.size()), std::move(entries));
  const auto places = reorder_for_little_fill(scaled);
  if (!cheap_to_factor(scaled)) return compliance;
  const Cholesky factor(scaled);
  if (factor.info() != Eigen::Success) return compliance;
  const Vector growth = places.inverse() * inverse_diagonal(factor.matrixL());
  if (!(growth.maxCoeff() < most_growth)) return compliance;
  const Vector scaled_force = places * scale.cwiseProduct(force);
  return {scaled_force.dot(factor.solve(scaled_force)), growth.cwiseProduct(alone)};
}

Curvature curvature_of(const SparseMatrix& hessian) {
  const int n = static_cast<int>(hessian.rows());
  const Vector root = Vector(hessian.diagonal()).cwiseMax(0).cwiseSqrt();
  std::vector<Entry> scaled;
  double norm = 0;
  bool flat_variable = false;
  for (int i = 0; i < n; ++i) {
    double sum = 0;
    bool indefinite = false;
    for_row(hessian, i, [&](int j, double h) {
      if (h == 0) return;
      const double entry = h / root[i] / root[j];
      // The 2 by 2 minor is negative, or a diagonal entry is not positive.
      indefinite = indefinite || !(std::abs(entry) <= 1 + most_rounding);
      sum += std::abs(entry);
      scaled.push_back({i, j, entry});
    });
    if (indefinite) return Curvature::not_convex;
    norm = std::max(norm, sum);
    if (root[i] > 0) continue;
    flat_variable = true;
    scaled.push_back({i, i, 1});
  }
  // By Gershgorin, no eigenvalue is below 2 − norm.
  const Curvature rest = 2 - norm > least_eigenvalue
                             ? Curvature::strictly_convex
                             : curvature_of_scaled(sparse_matrix(n, n, std::move(scaled)), norm);
  return flat_variable && rest == Curvature::strictly_convex ? Curvature::convex : rest;
}

}  // namespace optamp
