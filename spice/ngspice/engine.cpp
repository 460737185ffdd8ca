#include "spice/ngspice/engine.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <string>
#include <utility>

#include "netlist/writers/writers.hpp"
#include "spice/control_loop.hpp"
#include "spice/monitor.hpp"
#include "spice/ngspice/process.hpp"

namespace optamp {
namespace {

Waveform run_netlist(std::string netlist, const Circuit& circuit, const RunControl& control, double timeout) {
  std::optional<ControlLoop> loop;
  Job job{.netlist = std::move(netlist)};
  if (circuit.clocking.program) {
    job.controller = [&clocking = circuit.clocking, &driver = loop.emplace(circuit)] {
      Orders orders{driver.next_tick(), 1e-6 * clocking.period};
      for (int k = 0; k < std::ssize(clocking.outputs); ++k) orders.volts.push_back(driver.output_volts(k));
      return orders;
    };
  }
  for (const Net& net : circuit.nets) job.nets.push_back(net.name);
  Monitor monitor(circuit);
  const auto failure =
      run_in_child(job, circuit.transient.stop, timeout, [&](double seconds, std::span<const double> volts) {
        if (control.progress) control.progress(std::min(1.0, seconds / circuit.transient.rest));
        if (loop) loop->advance(seconds, [&](NetId net) { return volts[net]; });
        return monitor.add(seconds, volts) && !(loop && loop->done());
      });
  if (failure) return {.width = static_cast<int>(circuit.outputs.size()), .ending = Ending::failed, .reason = *failure};
  Waveform waveform = std::move(monitor).finish();
  return loop ? loop->conclude(std::move(waveform)) : waveform;
}

}  // namespace

Waveform run_ngspice(const Circuit& circuit, const RunControl& control) {
  constexpr double default_timeout = 600;
  const double timeout = control.timeout.value_or(default_timeout);
  const auto begun = std::chrono::steady_clock::now();
  Waveform waveform = run_netlist(circuit.clocking.program ? write_cosimulation(circuit) : write_ngspice(circuit),
                                  circuit, control, timeout);
  const double left = timeout - std::chrono::duration<double>(std::chrono::steady_clock::now() - begun).count();
  if (waveform.ending != Ending::failed || left <= 0) return waveform;

  const std::optional<std::string> netlist = write_from_operating_point(circuit);
  if (!netlist) return waveform;
  Waveform second = run_netlist(*netlist, circuit, control, left);
  if (second.ending == Ending::failed) return waveform;
  if (control.warn)
    control.warn("ngspice gave up on the maker's model, so this run starts from the operating point, with reltol=1e-3");
  return second;
}

double predicted_ngspice_seconds(const Circuit& circuit) {
  // Fitted to dispatch systems and sparse QPs. Its solver's cost grows faster than the circuit, and so do the corners.
  const auto size = static_cast<double>(circuit.components.size());
  const double ticks = circuit.clocking.program ? circuit.transient.rest / circuit.clocking.period : 0;
  // Its error control takes no step of much over a second, unless the currents are as small as a slow ideal circuit's.
  const double longest_step = circuit.level == Level::ideal ? std::max(1.0, std::cbrt(1e3 / circuit.rate)) : 1;
  return (1e-4 * ticks + 2e-7 * circuit.transient.rest / longest_step) * size +
         (circuit.level == Level::ideal ? 1e-6 : 2e-6) * std::pow(size, 2);
}

}  // namespace optamp
