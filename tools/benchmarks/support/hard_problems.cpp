#include "tools/benchmarks/support/hard_problems.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <optional>

#include "core/problem/dense.hpp"
#include "tools/benchmarks/support/files.hpp"

namespace optamp::testing {
namespace {

/// A symmetric matrix whose eigenvalues run geometrically from `least` to `most`, along random directions.
Matrix hessian_between(double least, double most, int n, Draws& draws) {
  Matrix hessian = Matrix::Zero(n, n);
  std::vector<Vector> axes;
  for (int k = 0; k < n; ++k) {
    Vector axis = draws.vector(n);
    for (const Vector& known : axes) axis -= known.dot(axis) * known;
    axes.push_back(axis.normalized());
    for (int i = 0; i < n; ++i) hessian.col(i) += least * std::pow(most / least, k / (n - 1.0)) * axes[k][i] * axes[k];
  }
  return hessian;
}

/// A QP around a chosen optimum. Each limit that is added holds there with a chosen price, and the linear costs follow.
class Bed {
 public:
  Bed(Vector optimum, double min, double max) : x_(std::move(optimum)), gradient_(Vector::Zero(x_.size())) {
    for (int i = 0; i < x_.size(); ++i) {
      builder_.add_variable({fmt::format("x{}", i + 1), min, max});
    }
  }

  void press_on_min(int i, double price) { gradient_[i] += price; }

  void add_row(const Vector& slope, double price, bool equality = false) {
    const double side = slope.dot(x_);
    const int row = builder_.add_constraint({.name = fmt::format("c{}", builder_.draft().constraint_count() + 1),
                                             .min = equality ? side : -infinity,
                                             .max = side});
    for (int i = 0; i < x_.size(); ++i) builder_.add_linear(row, i, slope[i]);
    gradient_ -= price * slope;
  }

  Natural grow(Shape shape, const Matrix& hessian, double range) {
    for (int i = 0; i < x_.size(); ++i) {
      builder_.add_linear(objective_row, i, gradient_[i] - hessian.col(i).dot(x_));
      for (int k = 0; k < x_.size(); ++k) builder_.add_product(objective_row, i, k, hessian(i, k) / 2);
    }
    return {shape, builder_.build(), x_, range};
  }

 private:
  Vector x_;
  Vector gradient_;
  ProblemBuilder builder_;
};

/// Weights that sum to 1, a quarter of them 0, of assets that share three factors of risk, with a least return.
Natural plant_portfolio(Draws& draws) {
  const int n = 5 + draws.below(25);
  Vector weights(n);
  for (int i = 0; i < n; ++i) weights[i] = i > 2 && draws.below(4) == 0 ? 0 : draws.between(0.05, 1);
  const double range = 1 / weights.sum();
  weights *= range;
  Matrix risk = Matrix::Zero(n, n);
  for (int factor = 0; factor < 3; ++factor) {
    const Vector loads = 0.3 * draws.vector(n);
    for (int i = 0; i < n; ++i) risk.col(i) += loads[i] * loads;
  }
  for (int i = 0; i < n; ++i) risk(i, i) += draws.between(0.02, 0.1);
  Bed bed(weights, 0, 1);
  const double price = 0.06 * range;
  for (int i = 0; i < n; ++i) bed.press_on_min(i, weights[i] == 0 ? draws.between(0.1, 1) * price : 0);
  bed.add_row(Vector::Ones(n), -draws.between(0.3, 1) * price, true);
  bed.add_row(-(0.07 + 0.05 * draws.vector(n).array()), draws.between(2, 8) * price);
  return bed.grow(Shape::portfolio, risk, range);
}

/// The minimum of ½u'Hu + q'u with Gu ≤ c, by coordinate ascent on the dual. None if that does not converge.
std::optional<Eigen::Vector3d> hildreth(const Eigen::Matrix3d& inverse, const Eigen::Vector3d& q,
                                        const std::vector<std::pair<Eigen::Vector3d, double>>& rows) {
  Eigen::Vector3d u = -inverse * q;
  std::vector<double> prices(rows.size());
  for (int sweep = 0; sweep < 100'000; ++sweep) {
    double moved = 0;
    for (size_t j = 0; j < rows.size(); ++j) {
      const auto& [slope, side] = rows[j];
      const Eigen::Vector3d response = inverse * slope;
      const double change = std::max(-prices[j], (slope.dot(u) - side) / slope.dot(response));
      prices[j] += change;
      u -= change * response;
      moved += std::abs(change) * response.norm();
    }
    if (moved < 1e-12) return u;
  }
  return std::nullopt;
}

}  // namespace

Natural plant_hard(Shape shape, Draws& draws) {
  if (shape == Shape::portfolio) return plant_portfolio(draws);
  const int n = 3 + draws.below(4);
  Vector x = 0.8 * draws.vector(n);
  for (int i = 0; i < n && shape == Shape::near_zero; ++i) {
    if (i == 0 || draws.below(3) == 0) x[i] *= 1e-4 * draws.magnitude(2);
  }
  Bed bed(x, -1, 1);
  const auto price = [&] { return draws.between(0.3, 1.5); };
  Vector slope = draws.vector(n).normalized();
  if (shape == Shape::no_objective) {
    for (int i = 0; i < n; ++i) bed.add_row(Vector::Unit(n, i) + 0.3 * draws.vector(n), 0, true);
    return bed.grow(shape, Matrix::Zero(n, n), 2);
  }
  if (shape == Shape::small_coefficients) slope.head(2) *= 0.01 * draws.magnitude(1);
  bed.add_row(slope.normalized(), price(), shape == Shape::small_coefficients);
  if (shape == Shape::nearly_parallel) {
    bed.add_row(slope + 3e-3 * draws.magnitude(1) * draws.vector(n), price());
  } else if (shape != Shape::small_coefficients && draws.below(2) == 0) {
    bed.add_row(draws.vector(n).normalized(), price());
  }
  const double condition = shape == Shape::ill_conditioned ? 3e3 * draws.magnitude(1.5) : 5;
  return bed.grow(shape, hessian_between(1, condition, n, draws), 2);
}

Natural plant_controller(Draws& draws) {
  constexpr int horizon = 3;
  Eigen::Matrix2d a;
  a << draws.between(0.8, 1), draws.between(0.1, 0.3), -draws.between(0, 0.1), draws.between(0.8, 1);
  const Eigen::Vector2d b(draws.between(0, 0.05), draws.between(0.1, 0.4));
  const Eigen::Vector2d q(draws.between(1, 3), draws.between(0.1, 1));
  const double r = draws.between(0.03, 0.3);
  const double limit = draws.below(2) == 0 ? 9999 : draws.between(1.5, 3);
  const Eigen::Vector2d start(draws.between(-2, 2), draws.between(-1, 1));

  const auto first_move = [&](Eigen::Vector2d state) {
    Eigen::Matrix3d hessian = r * Eigen::Matrix3d::Identity();
    Eigen::Vector3d cost = Eigen::Vector3d::Zero();
    Eigen::Matrix<double, 2, horizon> forced = Eigen::Matrix<double, 2, horizon>::Zero();
    std::vector<std::pair<Eigen::Vector3d, double>> rows;
    for (int k = 0; k < horizon; ++k) {
      state = a * state;
      forced = a * forced;
      forced.col(k) = b;
      hessian += forced.transpose() * q.asDiagonal() * forced;
      cost += forced.transpose() * q.cwiseProduct(state);
      for (const double side : {1.0, -1.0}) {
        rows.emplace_back(side * Eigen::Vector3d::Unit(k), limit);
        rows.emplace_back(side * forced.row(1).transpose(), 1 - side * state[1]);
      }
    }
    return hildreth(hessian.inverse(), cost, rows);
  };
  double furthest = 0;
  for (const double speed : {1.0, -1.0})
    furthest = std::max(furthest, std::abs(first_move({2, speed}).value_or(Eigen::Vector3d::Zero())[0]));
  const auto plan = first_move(start);
  if (!plan) return plant_controller(draws);

  const std::string text = fmt::format(
      R"({{"kind": "mpc", "plant": {{"A": [[{}, {}], [{}, {}]], "B": [{}, {}], "continuous": false}}, "period": 1,
           "horizon": {}, "weights": {{"Q": [{}, {}], "R": {}, "terminal": [{}, {}]}}, "start": [{}, {}],
           "states": [{{"range": [-2, 2]}}, {{"min": -1, "max": 1}}], "inputs": [{{"min": {}, "max": {}}}]}})",
      a(0, 0), a(0, 1), a(1, 0), a(1, 1), b[0], b[1], horizon, q[0], q[1], r, q[0], q[1], start[0], start[1], -limit,
      limit);
  return {Shape::mpc, read_problem(Scratch().write("plant.json", text)), plan->head(1), 2 * furthest};
}

}  // namespace optamp::testing
