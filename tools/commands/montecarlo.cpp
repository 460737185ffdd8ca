#include <fmt/format.h>

#include <filesystem>
#include <utility>

#include "core/problem/text.hpp"
#include "spice/studies/closed_loop.hpp"
#include "spice/studies/montecarlo/variants.hpp"
#include "tools/commands/commands.hpp"
#include "tools/results/montecarlo_entry.hpp"
#include "tools/results/montecarlo_summary.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {
namespace {

MonteCarloOptions study_of(const Request& request) {
  MonteCarloOptions study = request.montecarlo;
  study.plan.seed = request.study.design.seed;
  if (!request.engine.empty()) study.plan.engine = request.engine;
  check_circuit_engine(study.plan.engine);
  if (study.shard.count > study.plan.samples) {
    throw Error(ErrorCode::usage,
                fmt::format("{} samples do not fill {} shards", study.plan.samples, study.shard.count),
                "raise --samples, or use fewer shards");
  }
  std::error_code ignored;
  const auto output = request.outputs.find("output");
  if (output != request.outputs.end() && !std::filesystem::is_other(output->second, ignored))
    study.journal = output->second + ".journal";
  return study;
}

/// A shard is only a part of the answer, and a scheduler would take any other exit code for a fault.
void conclude(Reply& reply) {
  const MonteCarlo& study = *reply.result.montecarlo;
  reply.text += montecarlo_summary(study);
  if (count_of(study.samples, Status::failed) == std::ssize(study.samples)) {
    reply.exit_code = internal_failure;
  } else if (study.shard.count == 1 && count_of(study.samples, Status::settled) == 0) {
    reply.exit_code = answer_is_no;
  }
}

}  // namespace

Reply run_montecarlo(const Request& request) {
  const MonteCarloOptions study = study_of(request);
  Reply reply = open_problem(request);
  Result& result = reply.result;
  if (!study.journal.empty()) reply.spent_files = {study.journal};
  if (request.closed_loop) {
    if (!add_closed_loop(reply, request, study.plan.engine)) return reply;
    result.montecarlo = run_loop_montecarlo(*result.runs[0].compiled, *result.control, study, request.study);
    conclude(reply);
    reply.text += "Each board is judged by its closed loop; its objective gap is that of its cost from exact MPC's.\n";
    return reply;
  }
  const auto compiled = compile_to_run(reply, request);
  if (!compiled) return reply;
  const Run& nominal = add_judged_run(result, request, compiled, study.plan.engine);
  reply.text = problem_summary(result);
  if (nominal.metrics.status == Status::failed) {
    reply.error.emplace(ErrorCode::simulator, nominal.metrics.reason);
    return reply;
  }
  result.montecarlo = run_montecarlo(result.references[0], *result.optimum, study, request.study);
  conclude(reply);
  reply.text += fmt::format("\nA board must rest within {}. With nominal parts:", band_phrase(compiled->design)) +
                variables_summary(result) + doubts_summary(result);
  const std::string& flaw = nominal.metrics.reason.empty() ? nominal.waveform.drift : nominal.metrics.reason;
  if (!flaw.empty()) reply.text += "With nominal parts, " + flaw + ".\n";
  return reply;
}

Reply run_merge(const Request& request) {
  Reply reply;
  std::vector<NamedShard> shards;
  std::string version;
  for (const std::string& file : request.files) {
    StoredStudy stored = read_study(file);
    if (shards.empty()) version = stored.version;
    if (stored.version != version) {
      throw Error(
          ErrorCode::bad_value,
          fmt::format("this shard is from optamp {}, but {} is from {}", stored.version, shards[0].file, version),
          "run all shards with one version", {file});
    }
    if (stored.study.first() == 1) {
      reply.result.frame = std::move(stored.frame);
      reply.text = fmt::format("{}: {} merged\n", printable(stored.problem),
                               request.files.size() == 1 ? "1 shard" : fmt::format("{} shards", request.files.size()));
    }
    shards.push_back({file, std::move(stored.study)});
  }
  reply.result.montecarlo = merge_shards(std::move(shards));
  conclude(reply);
  return reply;
}

}  // namespace optamp
