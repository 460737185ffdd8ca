#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/problem/accuracy.hpp"
#include "spice/studies/montecarlo/montecarlo.hpp"
#include "spice/studies/simulation.hpp"

namespace optamp {

/// What the command line, or a caller of the library, asks for.
struct Request {
  std::vector<std::string> words;  ///< The whole command line.
  std::vector<std::string> files;
  ReadOptions read;
  std::shared_ptr<const Problem> problem;  ///< The caller's, or else read from the file before the command runs.
  std::vector<std::string> dynamics;
  Accuracies accuracies;
  StudyOptions study;
  MonteCarloOptions montecarlo;
  std::string engine;  ///< Empty: the command's default.
  std::string dialect = "ngspice";
  bool tune = false;
  std::vector<std::string> tuned;  ///< The dynamics that settings files were given for.
  bool closed_loop = false;        ///< `netlist --plant`, or `montecarlo --closed-loop`.
  bool sampled = false;
  bool json = false;
  bool verbose = false;
  std::map<std::string, std::string> outputs;  ///< The files to write, by their option's name, such as "waveforms".

  // Of `board`.
  std::string folder;
  bool force = false;
  std::optional<int> board_points;
  std::optional<long> board_samples;
};

}  // namespace optamp
