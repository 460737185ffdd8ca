/// The block diagram, drawn from the ideal circuit so that it has the netlist's names and numbers. A cell is a tree: a
/// block, and to its left the blocks of its group that feed it. Other signals arrive by name, but a state's own comes
/// back by a wire.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "netlist/drawing/panels.hpp"
#include "netlist/drawing/svg.hpp"
#include "netlist/drawing/symbols.hpp"
#include "netlist/ideal/ideal_blocks.hpp"

namespace optamp {
namespace {

constexpr int deepest_tree = 5;
/// A summer with more inputs than this has them listed beneath the cell.
constexpr size_t most_drawn_inputs = 16;
constexpr double radius = 14;
constexpr double no_gain = 1;

struct Input {
  NetId net = ground;  ///< Ground stands for a constant, of `gain` volts.
  double gain = no_gain;
};

/// A block with its output at the origin, and all that feeds it.
struct Feeder {
  Picture picture;
  std::vector<Point> returns;  ///< The ends of the wires that take the cell's own output.
  int blocks = 0;

  void place(const Feeder& other, Point at) {
    picture.place(other.picture, at);
    blocks += other.blocks;
    for (const Point& end : other.returns) returns.push_back(end + at);
  }
};

/// A block's symbol, from (-width, 0) to the origin.
struct Face {
  Picture picture;
  double width = 2 * radius;
};

double even(double length) { return 2 * std::ceil(length / 2); }

/// The graph of a block's function, within about ±1; empty if none is known.
std::vector<Point> curve_of(const std::string& model) {
  static const std::map<std::string, std::vector<Point>> curves = {
      {"neuron", {{-1, -1}, {-0.45, -1}, {0.45, 1}, {1, 1}}},
      {"neuron_lo", {{-1, 0}, {0, 0}, {0.8, 1.2}}},
      {"neuron_hi", {{-0.8, -1.2}, {0, 0}, {1, 0}}},
      {"comparator", {{-1, 0}, {0, 0}, {0.1, 1}, {1, 1}}},
      {"smooth_neuron", {{-1, 0.06}, {-0.6, 0.09}, {-0.3, 0.16}, {0, 0.3}, {0.25, 0.53}, {0.5, 0.85}, {0.8, 1.27}}}};
  return curves.contains(model) ? curves.at(model) : std::vector<Point>{};
}

class BlockDiagram {
 public:
  explicit BlockDiagram(const Circuit& circuit)
      : circuit_(circuit),
        stages_(components_by_stage(circuit)),
        stage_of_(circuit.nets.size(), -1),
        drawn_(stages_.size()) {
    for (size_t stage = 0; stage < stages_.size(); ++stage)
      stage_of_[circuit.stages[stage].output] = static_cast<int>(stage);
    stage_of_[ground] = -1;
    for (const CircuitOutput& output : circuit.outputs) read_[output.net] = &output;
    for (const Component& component : circuit.components)
      if (component.drive >= 0) drawn_[component.stage] = true;
  }

  std::vector<Panel> draw() && {
    std::vector<Panel> panels;
    for (size_t first = 0, end = 0; first < stages_.size(); first = end) {
      while (end < stages_.size() && circuit_.stages[end].group == circuit_.stages[first].group) ++end;
      Panel& panel = panel_of(panels, circuit_, first);
      for (size_t stage = first; stage < end; ++stage)
        if (net_of(stage).state) panel.cells.push_back(cell(stage));
      // A block is listed after those that it reads.
      const auto states = std::ssize(panel.cells);
      for (size_t stage = end; stage-- > first;)
        if (!drawn_[stage] && !stages_[stage].empty()) panel.cells.push_back(cell(stage));
      std::reverse(panel.cells.begin() + states, panel.cells.end());
    }
    if (circuit_.clocking.program) panels.push_back({"digital controller", {controller_cell(circuit_)}});
    return panels;
  }

 private:
  const Net& net_of(size_t stage) const { return circuit_.nets[circuit_.stages[stage].output]; }
  const Component& block_of(size_t stage) const { return *stages_[stage][0]; }
  bool is(size_t stage, const char* kind) const { return block_of(stage).model.starts_with(kind); }

  /// The name of the problem's variable that is read at this net, if any is.
  std::string variable_at(NetId net) const {
    return read_.contains(net) ? shortened(read_.at(net)->name, size_of(Font::caption), 120) : "";
  }

  std::optional<double> given(size_t stage, const char* name) const {
    for (const auto& [key, value] : block_of(stage).parameters)
      if (key == name) return value;
    return std::nullopt;
  }

  std::vector<Input> inputs_of(size_t stage) const {
    const NetId output = circuit_.stages[stage].output;
    std::vector<Input> inputs;
    for (const Component* component : stages_[stage]) {
      if (component->device == Device::transconductance) {
        inputs.push_back({component->pins[2], component->value * summer_ohms});
      } else if (component->device != Device::voltage_source) {
        // A state may be its own input, so only the last pin on its net is the output.
        std::vector<NetId> pins = component->pins;
        if (const auto last = std::find(pins.rbegin(), pins.rend(), output); last != pins.rend())
          pins.erase(last.base() - 1);
        for (const NetId net : pins) inputs.push_back({net, net == ground ? 0 : no_gain});
      }
    }
    if (is(stage, "summer") && given(stage, "bias").value_or(0) != 0) inputs.push_back({ground, *given(stage, "bias")});
    if (!inputs.empty() && !is(stage, "summer") && !is(stage, "integrator"))
      inputs[0].gain *= given(stage, "gain").value_or(1);
    return inputs;
  }

  std::string bounds_text(size_t stage) const {
    const auto lower = given(stage, "lo");
    const auto upper = given(stage, "hi");
    if (lower && upper) return figure_text(*lower) + " to " + figure_text(*upper) + " V";
    return lower ? "≥ " + figure_text(*lower) + " V" : upper ? "≤ " + figure_text(*upper) + " V" : "";
  }

  /// A box of this width and half height, with lines of text beneath it.
  static Face boxed(Pen pen, double width, double half, const std::vector<std::string>& notes) {
    Face face{{}, even(width)};
    face.picture.rectangle(pen, {-face.width, -half, 0, half}, 3);
    for (const std::string& note : notes)
      face.picture.text({-face.width / 2, face.picture.box().bottom + 11}, note, Font::note, Anchor::middle);
    return face;
  }

  Face integrator(size_t stage, double half) const {
    const double leak = given(stage, "leak").value_or(0);
    const std::string above = figure_text(given(stage, "gain").value_or(1));
    const std::string below = leak == 0 ? "s" : (leak > 0 ? "s + " : "s − ") + figure_text(std::abs(leak));
    const double bar = std::max(text_width(above, size_of(Font::part)), text_width(below, size_of(Font::part)));
    Face face = boxed(Pen::state_body, std::max(bar + 20, 60.0), half,
                      {"from " + figure_text(given(stage, "v0").value_or(0)) + " V", bounds_text(stage)});
    const double x = -face.width / 2;
    face.picture.text({x, -5}, above, Font::part, Anchor::middle);
    face.picture.line(Pen::symbol, {{x - bar / 2, 0}, {x + bar / 2, 0}});
    face.picture.text({x, 13}, below, Font::part, Anchor::middle);
    return face;
  }

  /// A box with the graph of the block's function, or else its name. `rows` are the heights of its inputs.
  Face face_of(size_t stage, const std::vector<double>& rows) const {
    const Component& block = block_of(stage);
    const double half = std::max(20.0, rows.empty() ? 0 : rows.back() + 12);
    if (is(stage, "integrator")) return integrator(stage, half);
    std::vector<std::string> notes = {bounds_text(stage)};
    if (!has_plain_symbol(block.model)) {
      notes.clear();
      for (const auto& [name, value] : block.parameters)
        if (name != "gain") notes.push_back(name + " = " + figure_text(value));
    }
    std::string name = block.model;
    if (block.device == Device::voltage_source) {
      name = block.input >= 0 ? "input" : "source";
      notes = {block.waveform.empty() ? figure_text(block.value) + " V" : "over time"};
    }
    std::vector<std::string> pins = pin_names(circuit_, block);
    pins.resize(rows.size() > 1 ? rows.size() : 0);
    double indent = 0;
    for (const std::string& pin : pins) indent = std::max(indent, text_width(pin, size_of(Font::note)) + 4);

    std::vector<Point> curve = curve_of(block.model);
    const double inner = curve.empty() ? text_width(name, size_of(Font::part)) + 20 : 52;
    Face face = boxed(Pen::body, indent + inner, half, notes);
    for (size_t k = 0; k < pins.size(); ++k) face.picture.text({4 - face.width, rows[k] + 3}, pins[k], Font::note);
    if (curve.empty()) {
      face.picture.text({-inner / 2, 4}, name, Font::part, Anchor::middle);
      return face;
    }
    face.picture.line(Pen::faint, {{-48, 0}, {-4, 0}});
    face.picture.line(Pen::faint, {{-26, -16}, {-26, 16}});
    for (Point& point : curve) point = {20 * point.x - 26, -12 * point.y};
    face.picture.line(Pen::symbol, std::move(curve));
    return face;
  }

  /// The stage of the block to draw at this input, or -1 if the signal arrives by name.
  int inlined(const Input& input, size_t reader, int depth) const {
    const int stage = stage_of_[input.net];
    const bool fits = stage >= 0 && depth < deepest_tree && !drawn_[stage] && !net_of(stage).state &&
                      circuit_.stages[stage].group == circuit_.stages[reader].group;
    return fits ? stage : -1;
  }

  /// One input, with its gain, as far as the origin.
  Feeder lead(const Input& input, size_t reader, int depth) {
    const Net& net = circuit_.nets[input.net];
    const std::string gain = input.net == ground || input.gain == no_gain ? "" : figure_text(input.gain);
    double length = even(std::max(text_width(gain, size_of(Font::part)) + 18, 24.0));
    if (is(reader, "summer")) length = std::max(length, 64.0);
    Feeder branch;
    branch.picture.text({-12, -4}, gain, Font::part, Anchor::end);
    if (const int stage = inlined(input, reader, depth); stage >= 0) {
      const Feeder source = tree(stage, depth + 1);
      const Label variable{{8, 15}, variable_at(input.net), Font::caption};
      length += even(std::max(source.picture.box().right, text_width(net.name, size_of(Font::net)) + 6));
      length = std::max(length, even(variable.box().right + 12));
      branch.picture.text(variable.at + Point{-length, 0}, variable.text, variable.font);
      branch.place(source, {-length, 0});
      branch.picture.text({5 - length, -5}, net.name, Font::net);
    } else if (input.net == root_) {
      branch.returns.push_back({-length, 0});
    } else if (input.net == ground) {
      branch.picture.text({-length - 4, 4}, figure_text(input.gain) + " V", Font::part, Anchor::end);
    } else {
      branch.picture.place(net_source(net.name), {-length, 0});
      if (net.state || read_.contains(input.net) ||
          (stage_of_[input.net] >= 0 && block_of(stage_of_[input.net]).device == Device::voltage_source))
        branch.picture.text({branch.picture.box().left - 3, 4}, shortened(net.meaning, size_of(Font::note), 170),
                            Font::note, Anchor::end);
    }
    branch.picture.line(Pen::wire, {{-length, 0}, {0, 0}});
    return branch;
  }

  Feeder tree(size_t stage, int depth) {
    drawn_[stage] = true;
    members_.push_back(stage);
    std::vector<Input> inputs = inputs_of(stage);
    const bool round = is(stage, "summer") || is(stage, "multiplier");
    Feeder branch{.blocks = 1};
    if (inputs.size() > most_drawn_inputs) {
      branch.picture.text({-2 * radius - 30, 4}, fmt::format("{} inputs, as below", inputs.size()), Font::part,
                          Anchor::end);
      add_arrow(branch.picture, {{-2 * radius - 26, 0}, {-2 * radius, 0}});
      inputs.clear();
    }

    // The latest block goes first, since it may read the earlier ones, which are then drawn as part of it.
    std::vector<size_t> order(inputs.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) { return inputs[a].net > inputs[b].net; });
    std::vector<Feeder> leads(inputs.size());
    for (const size_t k : order) leads[k] = lead(inputs[k], stage, depth);

    // The main path runs straight through a circle.
    if (round && !leads.empty() && leads.size() <= 3) {
      const auto longest = std::min_element(leads.rbegin(), leads.rend(),
                                            [](const Feeder& a, const Feeder& b) { return a.blocks > b.blocks; });
      if (longest->blocks > 0) std::swap(*longest, leads[leads.size() / 2]);
    }

    std::vector<double> rows;
    for (size_t k = 0; k < leads.size(); ++k) {
      const double clear = k == 0 ? 0 : even(leads[k - 1].picture.box().bottom + 6 - leads[k].picture.box().top);
      rows.push_back(k == 0 ? 0 : rows.back() + std::max(clear, round && leads.size() <= 3 ? 30.0 : 22.0));
    }
    const bool circle = round && leads.size() <= 3;
    const double axis = rows.empty() ? 0 : circle ? rows[rows.size() / 2] : rows.back() / 2;
    for (double& row : rows) row -= axis;
    const Face face = round ? Face{} : face_of(stage, rows);
    const double x = -face.width - (round ? 0 : even(-std::min(0.0, face.picture.box().left + face.width)));
    for (size_t k = 0; k < leads.size(); ++k) {
      const double y = rows[k];
      branch.place(leads[k], {x - 1, y});
      if (circle && y != 0)
        add_arrow(branch.picture, {{x - 1, y}, {-radius, y}, {-radius, y < 0 ? -radius : radius}});
      else
        add_arrow(branch.picture, {{x - 1, y}, {-face.width, y}});
    }
    const double half = circle || rows.empty() ? radius : axis + radius;
    if (round) {
      branch.picture.rectangle(Pen::body, {-face.width, -half, 0, half}, radius);
      branch.picture.text({-radius, 6}, is(stage, "summer") ? "Σ" : "×", Font::glyph, Anchor::middle);
    } else {
      branch.picture.place(face.picture, {});
    }
    return branch;
  }

  /// What each signal of the cell means.
  void add_key(Picture& picture, Point at, double width) const {
    double indent = 0;
    for (const size_t stage : members_)
      indent = std::max(indent, text_width(net_of(stage).name, size_of(Font::net)) + 8);
    for (const size_t stage : members_) {
      const Net& net = net_of(stage);
      std::string text = net.meaning + ": " + scale_text(net.scale);
      if (const std::vector<Input> inputs = inputs_of(stage); inputs.size() > most_drawn_inputs) {
        text += ". It is";
        width = std::max(width, 1000.0);
        for (const Input& input : inputs) {
          text += fmt::format(" {}\u00A0{}\u00A0{}", input.gain < 0 ? "−" : "+", figure_text(std::abs(input.gain)),
                              input.net == ground ? "V" : circuit_.nets[input.net].name);
        }
      }
      picture.text({at.x, at.y + size_of(Font::note)}, net.name, Font::net);
      at.y = picture.paragraph({at.x + indent, at.y}, text, Font::note, width - indent);
    }
  }

  Picture cell(size_t stage) {
    root_ = circuit_.stages[stage].output;
    members_.clear();
    Feeder branch = tree(stage, 0);
    Picture& picture = branch.picture;
    const Box box = picture.box();
    const double tap = even(std::max(box.right + 6, 16.0));
    picture.line(Pen::wire, {{0, 0}, {tap + 16, 0}});
    picture.place(net_flag(net_of(stage).name), {tap + 16, 0});
    picture.text({tap + 16, -15}, variable_at(root_), Font::caption);
    if (!branch.returns.empty()) {
      const double left = -even(12 - box.left);
      const double bottom = even(box.bottom + 10);
      double top = bottom;
      for (const Point& end : branch.returns) {
        picture.line(Pen::wire, {{left, end.y}, end});
        top = std::min(top, end.y);
      }
      picture.line(Pen::wire, {{tap, 0}, {tap, bottom}, {left, bottom}, {left, top}});
    }
    picture.dot_junctions();
    add_key(picture, {picture.box().left, picture.box().bottom + 10}, std::max(picture.box().width(), 400.0));
    return std::move(picture);
  }

  const Circuit& circuit_;
  std::vector<std::vector<const Component*>> stages_;
  std::vector<int> stage_of_;  ///< Per net.
  std::vector<bool> drawn_;
  std::map<NetId, const CircuitOutput*> read_;
  NetId root_ = ground;          ///< The output of the cell that is being drawn.
  std::vector<size_t> members_;  ///< Its stages.
};

}  // namespace

void add_arrow(Picture& picture, std::vector<Point> points) {
  const Point tip = points.back();
  const Point from = points[points.size() - 2];
  const Point along = tip.y == from.y ? Point{1, 0} : Point{0, tip.y > from.y ? 1.0 : -1.0};
  picture.line(Pen::solid, {tip, tip + Point{-8 * along.x + 3.2 * along.y, -8 * along.y + 3.2 * along.x},
                            tip + Point{-8 * along.x - 3.2 * along.y, -8 * along.y - 3.2 * along.x}});
  picture.line(Pen::wire, std::move(points));
}

bool has_plain_symbol(const std::string& model) {
  return model.starts_with("integrator") || model.starts_with("neuron") || model == "summer" || model == "multiplier";
}

std::vector<Panel> block_panels(const Circuit& circuit) { return BlockDiagram(circuit).draw(); }

}  // namespace optamp
