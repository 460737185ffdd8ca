#include "spice/native/figures.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optamp/error.hpp>

namespace optamp::native {
namespace {

constexpr double thermal_volts = 0.025864926;  // kT/q at SPICE's 27 °C.
constexpr double knee_amperes = 1e-4;          // A diode that turns on is first tried at this current.
constexpr double spice_saturation = 1e-14;     // Amperes: SPICE's default for a diode.

}  // namespace

void refuse(const Component& component) {
  throw Error(ErrorCode::unsupported, "the native engine has no model of " + component.reference, "use --engine spice");
}

PartFigures::PartFigures(const Circuit& circuit, Tape& tape, std::span<const Knob> knobs)
    : circuit_(circuit),
      tape_(tape),
      knobs_(knobs),
      knobs_of_(knobs.empty() ? 0 : circuit.components.size()),
      two_pi_(tape.constant(2 * std::numbers::pi)),
      soft_volts_(tape.constant(0.05)) {
  for (size_t k = 0; k < knobs.size(); ++k) {
    addresses_.push_back(tape.reserve(1));
    knobs_of_[knobs[k].component].push_back(k);
  }
}

Slot PartFigures::of(const Component& component, std::string_view name) {
  if (!knobs_.empty()) {
    for (const size_t k : knobs_of_[&component - circuit_.components.data()])
      if (knobs_[k].parameter == name) return tape_.parameter(addresses_[k]);
  }
  return tape_.constant(name.empty() ? component.value : parameter_of(circuit_, component, name));
}

Slot PartFigures::per(const Component& component, std::string_view name) {
  return tape_.quotient(Tape::one, of(component, name));
}

Slot PartFigures::with_error(const Component& chip) { return tape_.plus(Tape::one, of(chip, "err")); }

PartFigures::Contact PartFigures::contact(const Component& analog_switch) {
  const Slot on = per(analog_switch, "ron");
  const Slot off = per(analog_switch, "roff");
  if (parameter_of(circuit_, analog_switch, "sense") != 0) return {off, on};
  return {tape_.plus(off, on), tape_.negative(on)};
}

template <template <typename> typename Kind>
Slot PartFigures::store_pole(const Component& chip, Place<Kind> at, Slot radians) {
  using Fields = Kind<double>;
  const Slot slew = of(chip, "slew");
  const Slot drive = per(chip, "rout");
  tape_.store(at(&Fields::slew), slew);
  tape_.store(at(&Fields::steepness), tape_.quotient(radians, slew));
  tape_.store(at(&Fields::drive), drive);
  return drive;
}

Slot PartFigures::store(const Component& amp, Place<Opamp> at) {
  using Fields = Opamp<double>;
  const Slot radians = tape_.product(of(amp, "gbw"), two_pi_);
  const Slot second = tape_.product(of(amp, "fp2"), two_pi_);
  tape_.store(at(&Fields::leak), tape_.quotient(radians, of(amp, "gain")));
  tape_.store(at(&Fields::knee), tape_.plus(of(amp, "swing"), tape_.negative(soft_volts_)));
  tape_.store(at(&Fields::offset), of(amp, "vos"));
  tape_.store(at(&Fields::second), second);
  tape_.store(at(&Fields::lead), tape_.product(second, tape_.product(of(amp, "rout"), of(amp, "cout"))));
  return store_pole(amp, at, radians);
}

Slot PartFigures::store(const Component& chip, Place<Multiplier> at) {
  using Fields = Multiplier<double>;
  const Slot per_unit = per(chip, "unit");
  tape_.store(at(&Fields::scale), tape_.product(with_error(chip), per_unit));
  tape_.store(at(&Fields::swing), of(chip, "swing"));
  tape_.store(at(&Fields::x_bow), tape_.product(of(chip, "xnl"), per_unit));
  tape_.store(at(&Fields::y_bow), tape_.product(of(chip, "ynl"), per_unit));
  tape_.store(at(&Fields::x_offset), of(chip, "xos"));
  tape_.store(at(&Fields::y_offset), of(chip, "yos"));
  tape_.store(at(&Fields::z_offset), of(chip, "zos"));
  return store_pole(chip, at, tape_.product(of(chip, "bw"), two_pi_));
}

/// Its series resistance is left out: a few millivolts, inside an amplifier's loop.
void PartFigures::store(const Component& diode, Place<DiodeFigures> at) {
  using Fields = DiodeFigures<double>;
  const auto model = std::find_if(circuit_.diode_models.begin(), circuit_.diode_models.end(),
                                  [&](const DiodeModel& candidate) { return candidate.name == diode.model; });
  if (model == circuit_.diode_models.end()) refuse(diode);
  const auto given = [&](std::string_view name, double fallback) {
    for (const auto& [key, value] : model->parameters)
      if (key == name) return value;
    return fallback;
  };
  const double saturation = given("is", spice_saturation);
  const double thermal = given("n", 1) * thermal_volts;
  tape_.preset(at(&Fields::saturation), saturation);
  tape_.preset(at(&Fields::thermal), thermal);
  tape_.preset(at(&Fields::per_volt), 1 / thermal);
  tape_.preset(at(&Fields::junction), given("cjo", 0));
  tape_.preset(at(&Fields::transit), given("tt", 0));
  // A whole logarithm, because the C library's may differ in its last bit from one machine to another.
  tape_.preset(at(&Fields::knee), thermal * std::numbers::ln2 * std::ilogb(knee_amperes / saturation));
}

}  // namespace optamp::native
