#include "netlist/writers/controller_text.hpp"

#include <fmt/format.h>

#include "core/dynamics/control/program.hpp"
#include "netlist/writers/spice_text.hpp"

namespace optamp {
namespace {

using Step = Operation::Kind;

/// The program's arithmetic as expressions. One that is read twice or has grown long gets a node of its own.
class Arithmetic {
 public:
  explicit Arithmetic(const ControlProgram& program) : program_(program), terms_(program.operations.size()) {
    // ngspice differentiates an expression by each node in it, so its cost grows as the square of its length.
    constexpr int most_leaves = 8;
    const std::vector<int> readers = count_readers();
    int nodes = 0;
    for (size_t k = 0; k < terms_.size(); ++k) {
      if (readers[k] == 0) continue;
      const Operation& operation = program.operations[k];
      Term& term = terms_[k] = {expression(operation), 0};
      for (const int operand : operation.operands) term.leaves += terms_[operand].leaves;
      const bool rounds = operation.kind == Step::stored && program.registers[operation.index].whole;
      if (operation.operands.empty()) term.leaves = operation.kind == Step::constant ? 0 : 1;
      if ((operation.operands.empty() && !rounds) || (readers[k] == 1 && term.leaves < most_leaves)) continue;
      lines_ += fmt::format("Bctl{0} ctl{0} 0 V={1}\n", ++nodes, term.text);
      term = {fmt::format("v(ctl{})", nodes), 1};
    }
  }

  const std::string& lines() const { return lines_; }
  const std::string& operator[](int operation) const { return terms_[operation].text; }

 private:
  struct Term {
    std::string text;
    int leaves = 0;
  };

  std::vector<int> count_readers() const {
    std::vector<int> readers(terms_.size());
    for (const Register& stored : program_.registers) ++readers[stored.next];
    for (const Channel& output : program_.outputs) ++readers[output.operation];
    ++readers[program_.done];
    for (size_t k = readers.size(); k-- > 0;) {
      for (const int operand : program_.operations[k].operands) readers[operand] += readers[k] > 0 ? 1 : 0;
    }
    return readers;
  }

  std::string expression(const Operation& operation) const {
    const auto operand = [&](size_t i) -> const std::string& { return terms_[operation.operands[i]].text; };
    const int number = operation.index + 1;
    switch (operation.kind) {
      case Step::constant:
        return operation.value < 0 ? "(" + spice_number(operation.value) + ")" : spice_number(operation.value);
      case Step::sample:
        return fmt::format("v(adc{})", number);
      case Step::setting:
        return fmt::format("v(setting{})", number);
      case Step::stored:
        return program_.registers[operation.index].whole ? fmt::format("floor(v(reg{})+0.5)", number)
                                                         : fmt::format("v(reg{})", number);
      case Step::add:
        return fmt::format("({}+{})", operand(0), operand(1));
      case Step::multiply:
        return fmt::format("({}*{})", operand(0), operand(1));
      case Step::divide:
        return fmt::format("({}/{})", operand(0), operand(1));
      case Step::minimum:
        return fmt::format("min({},{})", operand(0), operand(1));
      case Step::maximum:
        return fmt::format("max({},{})", operand(0), operand(1));
      case Step::floor:
        return fmt::format("floor({})", operand(0));
      case Step::less:
        return fmt::format("(({}<{}) ? 1 : 0)", operand(0), operand(1));
      case Step::choose:
        break;
    }
    return fmt::format("(({}>0.5) ? {} : {})", operand(0), operand(1), operand(2));
  }

  const ControlProgram& program_;
  std::vector<Term> terms_;
  std::string lines_;
};

std::string definitions(double period) {
  // The capacitor is so small that the simulator's error control ignores it, and one time step charges it.
  return spice_comment("out follows in while the clock is at 1 V, and holds while that is at 0 V") +
         fmt::format(
             ".subckt sample_hold in clock out params: v0=0\nB1 0 out I=1e-3*v(clock)*v(in,out)\nC1 out 0 {} "
             "ic={{v0}}\n.ends sample_hold\n",
             spice_number(1e-12 * period)) +
         spice_comment("Takes in during phase a, and shows it from phase b on") +
         ".subckt register in a b out params: v0=0\nX1 in a master sample_hold params: v0={v0}\n"
         "X2 master b out sample_hold params: v0={v0}\n.ends register\n" +
         spice_comment("The code, in volts: 0 for lo, and top for hi") +
         fmt::format(
             ".subckt adc in code params: lo=0 hi=1 top=1\nB1 code 0 "
             "V=min(max(floor((v(in)-({{lo}}))*({{top/(hi-lo)}})+{}),0),{{top}})\n.ends adc\n",
             spice_number(Converter::rounding)) +
         spice_comment("lo for code 0, and hi for code top; a logic line is one of a single bit") +
         ".subckt dac code out params: lo=0 hi=1 top=1\nB1 out 0 V={lo}+({(hi-lo)/top})*v(code)\n.ends dac\n";
}

std::string clocks(const Circuit& circuit) {
  const double period = circuit.clocking.period;
  const double edge = period / 5000;
  const auto phase = [&](char name, double delay) {
    return fmt::format("Vphase{0} phase{0} 0 PULSE(0 1 {1} {2} {2} {2} {3})\n", name,
                       spice_number(circuit.transient.start + period + delay), spice_number(edge),
                       spice_number(period));
  };
  return spice_comment("The clock, of period " + spice_number(period) + " s: phase a samples, and phase b updates") +
         phase('a', -4 * edge) + phase('b', 0);
}

std::string range_of(const Port& port, const Channel& channel) {
  return fmt::format("params: lo={} hi={} top={}\n", spice_number(port.low), spice_number(port.high),
                     channel.converter.top());
}

}  // namespace

std::string controller_model(const Circuit& circuit) {
  const Clocking& clocking = circuit.clocking;
  const ControlProgram& program = *clocking.program;
  const Arithmetic arithmetic(program);
  std::string text = definitions(clocking.period) + clocks(circuit);
  for (size_t k = 0; k < program.settings.size(); ++k)
    text += fmt::format("Vsetting{0} setting{0} 0 {{{1}}}\n", k + 1, program.settings[k].parameter);
  for (size_t k = 0; k < program.samples.size(); ++k) {
    text += spice_comment("Sample: " + program.samples[k].meaning) +
            fmt::format("Xheld{0} {1} phasea held{0} sample_hold\nXadc{0} held{0} adc{0} adc ", k + 1,
                        circuit.nets[clocking.samples[k].net].name) +
            range_of(clocking.samples[k], program.samples[k]);
  }
  text += spice_comment("Arithmetic") + arithmetic.lines();
  for (size_t k = 0; k < program.registers.size(); ++k) {
    const Register& stored = program.registers[k];
    text += spice_comment("Register: " + stored.meaning) +
            fmt::format("Bnext{0} next{0} 0 V={1}\nXreg{0} next{0} phasea phaseb reg{0} register params: v0={2}\n",
                        k + 1, arithmetic[stored.next], spice_number(stored.initial));
  }
  for (size_t k = 0; k < program.outputs.size(); ++k) {
    const Port& port = clocking.outputs[k];
    if (port.net == ground) continue;
    text += spice_comment("Output: " + program.outputs[k].meaning) +
            fmt::format("Bcode{0} code{0} 0 V={1}\nXdac{0} code{0} {2} dac ", k + 1,
                        arithmetic[program.outputs[k].operation], circuit.nets[port.net].name) +
            range_of(port, program.outputs[k]);
  }
  // Newton's method settles one level of logic in each iteration.
  return text + spice_comment("1 V once the answer stands") +
         fmt::format("Bdone done 0 V={}\n.options itl4=200\n", arithmetic[program.done]);
}

std::string controller_sources(const Circuit& circuit) {
  std::string text;
  for (size_t k = 0; k < circuit.clocking.outputs.size(); ++k) {
    const NetId net = circuit.clocking.outputs[k].net;
    // Any value before the keyword crashes ngspice 39.
    if (net != ground) text += fmt::format("{}{} {} 0 external\n", external_source_prefix, k, circuit.nets[net].name);
  }
  return text;
}

}  // namespace optamp
