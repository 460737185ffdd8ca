#include "spice/studies/montecarlo/variants.hpp"

#include <algorithm>
#include <atomic>
#include <optamp/error.hpp>

#include "spice/parallel.hpp"

namespace optamp {

void check_circuit_engine(const std::string& engine) {
  if (engine != "native" && engine != "spice")
    throw Error(ErrorCode::usage, "the reference equations have no parts to vary", "use --engine native or spice");
}

void run_variants(const Circuit& circuit, std::span<const Knob> knobs, const Variants& variants,
                  const std::string& engine, const StudyOptions& options) {
  check_circuit_engine(engine);
  if (variants.count == 0) return;
  std::atomic<long> begun = 0;
  std::atomic<long> ended = 0;
  const NativeBatch::Next next = [&](std::span<double> values) -> std::optional<long> {
    const long variant = begun++;
    if (variant >= variants.count) return std::nullopt;
    variants.choose(variant, values);
    return variant;
  };
  const NativeBatch::Done done = [&](long variant, const Waveform& waveform) {
    variants.take(variant, waveform);
    if (options.progress)
      options.progress(variants.task, static_cast<double>(++ended) / static_cast<double>(variants.count));
  };
  const auto jobs = static_cast<int>(std::min<long>(options.jobs > 0 ? options.jobs : default_jobs(), variants.count));
  if (engine == "native") {
    const NativeBatch batch(circuit, knobs);
    in_parallel(jobs, jobs, [&](int) { batch.run(next, done, options.timeout); });
    return;
  }
  in_parallel(jobs, jobs, [&](int) {
    std::vector<double> values(knobs.size());
    while (const auto variant = next(values))
      done(*variant, run_ngspice(with_values(circuit, knobs, values), {options.timeout}));
  });
}

}  // namespace optamp
