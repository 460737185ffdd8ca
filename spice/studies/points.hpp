/// One circuit at several values of its live inputs.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "spice/studies/simulation.hpp"

namespace optamp {

/// The same parts, with other voltages at the inputs, and a run that lasts as long as the equations then need.
Compiled at_inputs(Compiled compiled, const Vector& inputs);
/// The same, with those that are named moved. Throws `Error` for an unknown name, or a value out of range.
Compiled at_inputs(Compiled compiled, const std::map<std::string, double>& moves);

struct TestPoint {
  std::shared_ptr<const Compiled> compiled;
  std::shared_ptr<const Judge> judge;

  Vector inputs() const { return compiled->design.model.inputs_at(0); }
};

/// The circuit as it is given, whose optimum is `optimum`; and then at further `test_points`, up to `options.points`.
/// All have the same spans. Throws `Error` if there are to be several while an input follows a profile.
std::vector<TestPoint> points_of(const std::shared_ptr<const Compiled>& compiled, const Optimum& optimum,
                                 const StudyOptions& options);

/// Gives the first point's run the envelope of these figures, one for each point, and the worst of their statuses.
void add_envelope(Run& run, const std::vector<TestPoint>& points, const std::vector<Metrics>& figures);

/// Such as "demand=225".
std::string inputs_text(const Design& design, const Vector& inputs);

}  // namespace optamp
