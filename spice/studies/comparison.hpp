/// Several dynamics on one problem.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "spice/studies/simulation.hpp"

namespace optamp {

struct Skipped {
  std::string dynamics;
  std::string reason;
};

struct Selection {
  std::vector<const Dynamics*> chosen;
  std::vector<Skipped> skipped;
};

/// Those that are named and can be built; without names, all that apply.
Selection select_dynamics(const Problem& problem, const std::vector<std::string>& names);

/// The one that is most likely to work. Throws `Error` if none applies.
/// Parameters that are `given` without a dynamics are taken to be meant for a gradient flow, unless it has a plant or
/// a grid.
const Dynamics& likeliest_dynamics(const Problem& problem, const Parameters& given = {}, Level level = Level::ideal);

/// The options for one of several dynamics. Of the parameters it gets those that it has, and those written
/// `DYNAMICS.KEY` with its name. Throws `Error` for a parameter that none of them has.
StudyOptions options_for(const Dynamics& dynamics, const std::vector<const Dynamics*>& all, StudyOptions options);

/// The options with the problem's family in them, for all designs to share. Warns of each live input that the user
/// asked for in vain.
StudyOptions with_family(const std::shared_ptr<const Problem>& problem, StudyOptions options);

/// Compiles each chosen dynamics and hands it to `study`, in parallel. One that turns out not to apply moves to the
/// selection's skipped ones.
std::vector<Run> for_each_dynamics(
    const std::shared_ptr<const Problem>& problem, Selection& selection, const StudyOptions& options,
    const std::function<std::vector<Run>(const std::shared_ptr<const Compiled>&)>& study);

/// What a circuit costs, for ranking: its blocks at ideal level, and its parts at op-amp level.
int hardware_count(const Compiled& compiled);

/// Sets `unbeaten` on the runs of this engine.
void mark_unbeaten(std::vector<Run>& runs, const std::string& engine);

}  // namespace optamp
