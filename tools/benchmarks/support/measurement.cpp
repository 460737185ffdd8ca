#include "tools/benchmarks/support/measurement.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <fstream>

#include "spice/parallel.hpp"
#include "tools/benchmarks/support/files.hpp"

namespace optamp::benchmark {
namespace {

double now() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

double cpu_seconds(const rusage& usage) {
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         1e-6 * static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

rusage usage_of(int who) {
  rusage usage{};
  getrusage(who, &usage);
  return usage;
}

}  // namespace

Cost measure_command(const std::vector<std::string>& arguments, const std::string& output) {
  std::vector<std::string> words = arguments;
  words.insert(words.begin(), testing::binary_path("optamp"));
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  const double begun = now();
  // A forked child's peak starts at its parent's present size, whereas a spawned one inherits the parent's peak.
  const pid_t child = fork();
  if (child == 0) {
    dup2(open(output.c_str(), O_WRONLY | O_CREAT | O_TRUNC, S_IRUSR | S_IWUSR), STDOUT_FILENO);
    execv(argv[0], argv.data());
    _exit(127);
  }
  int status = 0;
  rusage usage{};
  if (child < 0 || wait4(child, &status, 0, &usage) < 0) return {.exit_code = -1};
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, now() - begun, cpu_seconds(usage),
          static_cast<double>(usage.ru_maxrss) / 1024};
}

Cost measure_call(const std::function<void()>& call) {
  const auto cpu = [] { return cpu_seconds(usage_of(RUSAGE_SELF)) + cpu_seconds(usage_of(RUSAGE_CHILDREN)); };
  const double begun = now();
  const double spent = cpu();
  call();
  return {0, now() - begun, cpu() - spent, static_cast<double>(usage_of(RUSAGE_SELF).ru_maxrss) / 1024};
}

Cost fastest(const std::function<Cost()>& measure, int runs, double cpu_seconds) {
  Cost best{.cpu_seconds = HUGE_VAL};
  double spent = 0;
  for (int k = 0; k < runs || spent < cpu_seconds; ++k) {
    const Cost cost = measure();
    if (cost.exit_code != 0) return cost;
    if (cost.cpu_seconds < best.cpu_seconds) best = cost;
    spent += cost.cpu_seconds;
  }
  return best;
}

std::string machine() {
  std::ifstream file("/proc/cpuinfo");
  std::string name = "unknown processor";
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with("model name")) name = line.substr(line.find(':') + 2);
  }
  return fmt::format("{}, {} cores", name, default_jobs());
}

}  // namespace optamp::benchmark
