#include "spice/studies/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <optamp/error.hpp>

namespace optamp {
namespace {

constexpr double gigabyte = 1e9;

/// The machine's memory, or less if the process or its container is limited.
double usable_bytes() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
  for (const char* path : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (double limit = 0; std::ifstream(path) >> limit) bytes = std::min(bytes, limit);
  }
  return bytes;
}

/// Fitted to the peak memory of `count` on large dispatches, and of `simulate` on sparse QPs.
double circuit_bytes(const Problem& problem, Level level) {
  constexpr double per_signal = 6000;
  constexpr double per_weight = 300;
  constexpr double parts_per_block = 4.5;
  auto weights = static_cast<double>(problem.rows.nonZeros() + problem.objective.quadratic.nonZeros());
  for (const Constraint& row : problem.constraints) weights += static_cast<double>(row.quadratic.size());
  return (per_signal * (problem.variable_count() + problem.constraint_count()) + per_weight * weights) *
         (level == Level::opamp ? parts_per_block : 1);
}

}  // namespace

void check_memory(const Problem& problem, Level level, int circuits) {
  constexpr double usable_share = 0.75;
  // Beyond this, several circuits take many minutes, which nobody should spend without asking for each.
  constexpr double most_for_several = 8 * gigabyte;
  const double each = circuit_bytes(problem, level);
  if (each * circuits < 0.1 * gigabyte) return;
  const double usable = usable_share * usable_bytes();
  if (each > usable) {
    throw Error(ErrorCode::limit,
                fmt::format("a circuit of this size takes about {:.1f} GB of memory, past the limit of {:.1f} GB here",
                            each / gigabyte, usable / gigabyte),
                level == Level::opamp ? "use --level ideal, or split the problem" : "split the problem",
                {problem.file});
  }
  if (const double most = std::min(usable, most_for_several); circuits > 1 && each * circuits > most) {
    throw Error(
        ErrorCode::limit,
        fmt::format(
            "{} circuits of this size take about {:.1f} GB of memory each, past the limit of {:.1f} GB for several",
            circuits, each / gigabyte, most / gigabyte),
        "name one dynamics with -d", {problem.file});
  }
}

}  // namespace optamp
