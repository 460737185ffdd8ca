#include "core/formats/tables/limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace optamp {
namespace {

bool is_share(const Column* column) { return column != nullptr && column->unit().of == Measure::share; }

bool is_open(const Column* column) { return column != nullptr && !column->unit().stated(); }

void assume(const Column& column, std::string_view unit) { column.unit() = read_heading(unit).unit; }

bool holds_fractions(const Column& column) {
  return column.data->all([](double value) { return std::abs(value) <= 1; }) &&
         !column.data->all([](double value) { return value == std::floor(value); });
}

}  // namespace

void settle_percent(Columns& columns, Column& column) {
  if (column.unit().text != "%" || column.given || column.data->largest() == 0 || column.data->largest() > 1) return;
  column.unit().scale = 1;
  column.unit().text = "pu";
  if (column.role != Role::curve_output)
    columns.note(
        fmt::format("No number of '{}' is above 1, so they were taken as fractions, not percent.", column.title()));
}

Limits::Limits(Columns& columns)
    : columns_(columns),
      table_(columns.table()),
      min_(columns.find(Role::min)),
      max_(columns.find(Role::max)),
      capacity_(columns.find(Role::capacity)),
      availability_(columns.find(Role::availability)),
      outage_(columns.find(Role::outage)),
      count_(columns.find(Role::count)),
      base_(columns.find(Role::base)),
      statuses_(columns.all(Role::status)) {
  settle_shares();
  if (capacity_ == nullptr) capacity_ = max_;
  if (max_ == nullptr) max_ = capacity_;
  for (const Column* column : {min_, max_, capacity_}) {
    if (column != nullptr && column->unit().of == Measure::power) own_unit_ = column->unit().scale;
  }
  settle_base();
  if (is_open(min_) && !per_unit_) settle_minimum();
  if (is_open(availability_)) settle_availability();
  if (is_open(outage_) && !outage_->data->all([](double value) { return value == 0 || value == 1; }))
    assume(*outage_, outage_->data->largest() <= 1 ? "pu" : "MW");
  for (const Column* column : {min_, max_, capacity_}) {
    if (is_open(column) && !per_unit_)
      assume(*column, own_unit_ == 1e-3 ? "kW" : own_unit_ == 1e3 ? "GW" : own_unit_ == 1e-6 ? "i W" : "MW");
  }
  if (min_ == nullptr) columns.note("The table has no column of minimum output, so each is 0.");
  if (count_ == nullptr) return;
  if (capacity_->heading().has(HeadingTerm::installed) && !capacity_->heading().has(HeadingTerm::generator) &&
      !count_->given && count_->data->largest() > 1) {
    columns.refuse(
        fmt::format("'{}' may be that of one unit, or of all that '{}' counts", capacity_->title(), count_->title()),
        fmt::format("if of one, add {}; if of all, give the role ignore", columns.option(*count_, Role::count)));
  }
  columns.note(fmt::format(
      "Each row is one variable: the output of the identical units that '{}' counts, which share it equally.",
      count_->title()));
}

void Limits::settle_shares() {
  for (Column* column : {min_, max_, availability_}) {
    if (column != nullptr) settle_percent(columns_, *column);
    if (is_open(column) && column->heading().has_any({HeadingTerm::factor, HeadingTerm::utilisation}))
      assume(*column, column->data->largest() > 1 ? "%" : "pu");
  }
  if (capacity_ != nullptr && is_open(max_) && max_->data->largest() <= 1 && capacity_->data->largest() > 2) {
    assume(*max_, "pu");
    columns_.note(fmt::format("'{}' was taken as a share of '{}', from its size.", max_->title(), capacity_->title()));
  }
}

/// With no capacity to be a share of, "pu" is on the system's base.
void Limits::settle_base() {
  per_unit_ = is_share(capacity_);
  if (!per_unit_) {
    if (base_ != nullptr) base_->leave_out("no limit is per unit of it");
    base_ = nullptr;
    return;
  }
  if (capacity_->unit().text == "%") {
    columns_.refuse(fmt::format("'{}' is a share, and the table has no capacity", capacity_->title()),
                    "add a column named capacity, or say which it is with --column capacity=HEADING");
  }
  if (base_ == nullptr && !capacity_->unit().base) {
    columns_.note(
        fmt::format("'{}' is per unit and the table gives no base, so the costs and the demand are per unit too.",
                    capacity_->title()));
  }
}

void Limits::settle_minimum() {
  if (!holds_fractions(*min_)) return;
  double largest = 0;  // Of the minimum over the capacity, if both are in one unit.
  for (size_t row = 0; row < table_.size(); ++row) {
    const double capacity = capacity_->data->values[row];
    if (capacity > 0) largest = std::fmax(largest, std::abs(min_->data->values[row]) / capacity);
  }
  // A real minimum is a tenth of the capacity or more.
  constexpr double surely_share = 0.02;
  constexpr double surely_power = 0.05;
  if (largest >= surely_power) return;
  if (largest > surely_share) {
    columns_.refuse(
        fmt::format("the numbers of '{}' are at most 1, so they may be shares of the capacity", min_->title()),
        fmt::format("if so, add {}; if not, give the unit MW", columns_.option(*min_, Role::min, "pu")));
  }
  assume(*min_, "pu");
  columns_.note(fmt::format("'{}' was taken as a share of the capacity, since none is above 1. If it is in MW, add {}.",
                            min_->title(), columns_.option(*min_, Role::min, "MW")));
}

void Limits::settle_availability() {
  const double largest = availability_->data->largest();
  if (largest <= 1) return assume(*availability_, "pu");
  bool within = true;
  for (size_t row = 0; row < table_.size(); ++row)
    within = within && !(availability_->data->values[row] > capacity_->data->values[row]);
  const bool says_power =
      availability_->heading().has_any({HeadingTerm::capacity, HeadingTerm::power, HeadingTerm::max});
  if (largest > 100 || says_power) {
    availability_->unit() = {
        .of = Measure::power, .scale = own_unit_, .text = capacity_->unit().stated() ? capacity_->unit().text : "MW"};
  } else if (!within || squashed(availability_->data->title) == "availability") {
    assume(*availability_, "%");
    columns_.note(fmt::format("'{}' was taken as a percentage of the capacity.", availability_->title()));
  } else {
    columns_.refuse(
        fmt::format("'{}' may be in MW or in percent", availability_->title()),
        fmt::format("add {}, or give the unit %", columns_.option(*availability_, Role::availability, "MW")));
  }
}

bool Limits::in_service(size_t row) const {
  if (outage_ != nullptr && outage_->data->spoilt > 0 && is_formula(table_.row(row).cell(outage_->data->index)))
    table_.number(*outage_->data, row);
  if (outage_ != nullptr && outage_->unit().of == Measure::none && outage_->data->values[row] > 0) return false;
  const auto is_zero = [&](const Column* column) { return column != nullptr && column->data->values[row] == 0; };
  return std::all_of(statuses_.begin(), statuses_.end(),
                     [&](const Column* status) { return table_.number(*status->data, row) > 0; }) &&
         !is_zero(count_) &&
         !(is_zero(availability_) &&
           (availability_->heading().only({HeadingTerm::available}) || (min_ != nullptr && !is_zero(min_))));
}

double Limits::base(size_t row) const {
  if (base_ != nullptr) return table_.number(*base_->data, row) * base_->unit().scale;
  return capacity_->unit().base.value_or(0);
}

double Limits::megawatts(const Column& column, size_t row, double whole) const {
  const double value = table_.number(*column.data, row);
  const double scale = column.unit().scale;
  // Dividing by 1000 gives the nearest number to what was meant, which multiplying by 0.001 does not.
  if (is_share(&column) || is_open(&column)) return scale < 1 ? value * whole / (1 / scale) : value * whole * scale;
  return scale < 1 ? value / (1 / scale) : value * scale;
}

OutputLimits Limits::of(size_t row) const {
  OutputLimits limits;
  const double system = base(row) > 0 ? base(row) : 1;
  limits.capacity = megawatts(*capacity_, row, system);
  limits.max = max_ == capacity_ ? limits.capacity : megawatts(*max_, row, per_unit_ ? system : limits.capacity);
  if (min_ != nullptr) {
    const bool of_max = min_->unit().of_max && !is_share(max_);
    limits.min = megawatts(*min_, row,
                           per_unit_ && min_->unit().text != "%" ? system
                           : of_max                              ? limits.max
                                                                 : limits.capacity);
  }
  if (availability_ != nullptr && !table_.is_void(*availability_->data, row))
    limits.max = std::min(limits.max, megawatts(*availability_, row, limits.capacity));
  if (outage_ != nullptr && outage_->unit().of != Measure::none && !table_.is_void(*outage_->data, row))
    limits.max = std::min(limits.max, limits.capacity - megawatts(*outage_, row, limits.capacity));
  if (count_ != nullptr) limits.count = table_.number(*count_->data, row);
  if (limits.count < 0) {
    throw Error(ErrorCode::bad_value, fmt::format("'{}' is negative", count_->title()), "correct it",
                {.line = table_.row(row).line});
  }
  return limits;
}

}  // namespace optamp
