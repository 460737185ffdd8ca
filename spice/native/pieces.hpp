/// Simulates a large board piece by piece.
///
/// On a whole board, every diode that turns shortens the step of all the others, and the equations outgrow the cache.
/// But in a sparse problem a signal's influence fades with distance, so a piece with a margin around it behaves as it
/// does on the board. That is checked, and not assumed: each integrator that feeds a core from outside is simulated
/// twice, by pieces that are cut in different places. Where the two differ, both pieces run again, with
/// margins twice as deep and finer steps.
#pragma once

#include <functional>
#include <optional>

#include "spice/native/engine.hpp"
#include "spice/native/partition.hpp"

namespace optamp::native {

/// To which a piece's waveform is recorded, as a share of span.
inline constexpr double piece_resolution = 1e-4;

using RunPiece = std::function<Waveform(const Piece&, double accuracy)>;

/// None if the board has no such pieces, and must be simulated whole. `run` is called from several threads.
std::optional<Waveform> run_in_pieces(const Circuit& circuit, const RunControl& control, const NativeOptions& options,
                                      const RunPiece& run);

}  // namespace optamp::native
