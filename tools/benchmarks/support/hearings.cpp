#include "tools/benchmarks/support/hearings.hpp"

#include <fmt/format.h>

#include <array>
#include <optamp/error.hpp>

#include "spice/studies/comparison.hpp"
#include "spice/studies/default_circuit.hpp"

namespace optamp::testing {
namespace {

enum class Choice { drawn, default_board };

Hearing hear(Shape shape, unsigned seed, Choice choice) {
  Draws draws(seed);
  Hearing hearing{.shape = shape, .opamp = draws.below(2) == 0 || choice == Choice::default_board};
  const Natural natural = plant(shape, draws);
  Disguise how = Disguise::drawn(draws);
  how.shift = shape == Shape::shifted;
  how.limits_as_rows = how.shift && draws.below(2) == 0;
  const Disguised typed = disguise(natural, shape == Shape::mpc ? Disguise{} : how, draws);
  const auto problem = std::make_shared<const Problem>(typed.problem);
  const std::vector<const Dynamics*> usable = select_dynamics(*problem, {}).chosen;
  const Dynamics& dynamics = *usable.at(draws.below(static_cast<int>(usable.size())));
  hearing.dynamics = dynamics.name;
  const Optimum optimum = find_optimum(*problem);
  hearing.remark = to_string(optimum.status);
  // The commands run no circuit for a problem that is known to have no optimum.
  if (optimum.status == OptimumStatus::infeasible) return hearing;
  try {
    const StudyOptions options{.lowering = {.level = hearing.opamp ? Level::opamp : Level::ideal}};
    const char* engine = hearing.opamp ? "native" : draws.below(5) == 0 ? "spice" : reference_engine;
    const auto compiled =
        choice == Choice::drawn ? compile(problem, dynamics, options) : compile_default(problem, options);
    hearing.dynamics = compiled->design.dynamics->name;
    const Metrics metrics = simulate(compiled, engine, optimum, options).back().metrics;
    hearing.settled = metrics.status == Status::settled;
    hearing.biased = metrics.status == Status::biased;
    if (metrics.status != Status::failed) hearing.wrongness = wrongness(natural, typed.natural_point(metrics.x));
    hearing.remark = fmt::format("{}: {}", to_string(metrics.status), metrics.reason);
  } catch (const Error& error) {
    if (error.code() == ErrorCode::internal) throw;
    hearing.remark = "refused: " + error.cause();
  }
  return hearing;
}

}  // namespace

Hearing hear(unsigned seed) {
  constexpr std::array shapes = {Shape::qp,   Shape::qp,   Shape::qp,       Shape::lp,   Shape::lp,
                                 Shape::qcqp, Shape::qcqp, Shape::dispatch, Shape::tied, Shape::infeasible};
  return hear(shapes.at(seed % shapes.size()), seed);
}

Hearing hear(Shape shape, unsigned seed) { return hear(shape, seed, Choice::drawn); }

Hearing hear_default_board(Shape shape, unsigned seed) { return hear(shape, seed, Choice::default_board); }

}  // namespace optamp::testing
