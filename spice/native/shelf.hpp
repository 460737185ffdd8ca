/// The places of devices in the kernel's memory.
#pragma once

#include "spice/native/tape.hpp"

namespace optamp::native {

/// The addresses of one device's fields.
template <template <typename> typename Kind>
struct Place {
  using Fields = Kind<double>;

  Address start = 0;
  Address stride = 1;  ///< From one field to the next.

  template <typename Field>
  Address operator()(Field Fields::*field, Address element = 0) const {
    static constexpr Fields sample{};
    const auto bytes = reinterpret_cast<const char*>(&(sample.*field)) - reinterpret_cast<const char*>(&sample);
    return start + (static_cast<Address>(bytes / sizeof(double)) + element) * stride;
  }

  /// Those of a device within it.
  template <template <typename> typename Inner>
  Place<Inner> operator[](Inner<double> Fields::*field) const {
    return {(*this)(field), stride};
  }
};

/// Hands out the devices of one bank. A vector holds one field of `pack_` devices, so they are interleaved.
template <template <typename> typename Kind>
class Shelf {
 public:
  Shelf(Tape& tape, const Kernel& kernel, Bank& bank, size_t count) : pack_(kernel.width / kernel.lanes) {
    bank.size = static_cast<Address>((count + pack_ - 1) / pack_);
    start_ = tape.reserve(bank.size * fields * pack_, pack_);
    bank.offset = start_ * kernel.lanes;
  }

  Place<Kind> next() {
    const Address index = taken_++;
    return {start_ + index / pack_ * fields * pack_ + index % pack_, pack_};
  }

 private:
  static constexpr Address fields = sizeof(Kind<double>) / sizeof(double);

  Address pack_;
  Address start_ = 0;
  Address taken_ = 0;
};

}  // namespace optamp::native
