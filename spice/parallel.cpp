#include "spice/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "core/problem/interruption.hpp"
#include "core/problem/text.hpp"
#include "spice/platform.hpp"

namespace optamp {

int default_jobs() {
  if (const char* text = std::getenv("OPTAMP_JOBS")) {
    if (const auto jobs = parse_number(text)) return static_cast<int>(std::clamp(*jobs, 1.0, 4096.0));
  }
  return usable_cores();
}

void in_parallel(int count, int jobs, const std::function<void(int)>& work) {
  std::atomic<int> next = 0;
  std::mutex mutex;
  std::exception_ptr failure;
  int failed = count;
  const auto drain = [&, token = Interruptible::token()] {
    const Interruptible heeding(token);
    for (int index = next++; index < count; index = next++) {
      try {
        check_interruption();
        work(index);
      } catch (...) {
        const std::lock_guard lock(mutex);
        next = count;
        if (index < failed) failure = std::current_exception();
        failed = std::min(failed, index);
      }
    }
  };
  {
    std::vector<std::jthread> threads;
    for (int k = 1; k < std::min(count, jobs > 0 ? jobs : default_jobs()); ++k) threads.emplace_back(drain);
    drain();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace optamp
