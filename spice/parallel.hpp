#pragma once

#include <functional>

namespace optamp {

/// $OPTAMP_JOBS, or else the number of cores that this process may use.
int default_jobs();

/// Calls `work(0)` to `work(count − 1)`, in that order of starting, on up to `jobs` threads (0: `default_jobs`). If
/// any throws, no more are started, and the exception of the lowest index is thrown again.
void in_parallel(int count, int jobs, const std::function<void(int)>& work);

}  // namespace optamp
