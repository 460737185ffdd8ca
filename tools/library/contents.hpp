/// What the public classes hide.
#pragma once

#include <memory>
#include <optamp/optamp.hpp>
#include <utility>

#include "core/problem/interruption.hpp"
#include "tools/commands/commands.hpp"

namespace optamp {

/// The requests here have no callbacks, since a caller's need not outlive the call.
struct CommandResult::Contents {
  Request request;
  Reply reply;
};

struct CompiledCircuit::Stages {
  Request request;
  std::shared_ptr<const Compiled> compiled;
};

struct LibraryAccess {
  static CommandResult result(Request request, Reply reply) {
    request.study.progress = nullptr;
    request.study.warn = nullptr;
    return CommandResult(
        std::make_shared<const CommandResult::Contents>(CommandResult::Contents{std::move(request), std::move(reply)}));
  }

  static CompiledCircuit circuit(Request request, std::shared_ptr<const Compiled> compiled) {
    request.outputs.clear();
    return CompiledCircuit(std::make_shared<const CompiledCircuit::Stages>(
        CompiledCircuit::Stages{std::move(request), std::move(compiled)}));
  }
};

/// Does the work, or throws `Stopped`.
template <typename Work>
auto unless_stopped(const std::stop_token& stop, const Work& work) {
  const Interruptible heeding(stop);
  try {
    check_interruption();
    return work();
  } catch (const Interruption&) {
    throw Stopped();
  }
}

}  // namespace optamp
