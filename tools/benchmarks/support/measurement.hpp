#pragma once

#include <functional>
#include <string>
#include <vector>

namespace optamp::benchmark {

struct Cost {
  int exit_code = 0;
  double wall_seconds = 0;
  double cpu_seconds = 0;  ///< Of the process and the children that it has waited for.
  double megabytes = 0;    ///< The peak resident size of the largest of them.
};

/// Runs the built program with these arguments, and its standard output into a file.
Cost measure_command(const std::vector<std::string>& arguments, const std::string& output = "/dev/null");

/// Of this process, and the children that it waits for meanwhile. `megabytes` is its peak so far.
Cost measure_call(const std::function<void()>& call);

/// The cheapest in CPU time of several measurements, since other work on the machine only ever adds. It makes `runs` of
/// them, and more until they have taken `cpu_seconds` together. One that fails is returned at once.
Cost fastest(const std::function<Cost()>& measure, int runs, double cpu_seconds = 0);

/// The processor and its number of cores, for the head of a table.
std::string machine();

}  // namespace optamp::benchmark
