#include "core/ode/vector_operations.hpp"

#include <nvector/nvector_serial.h>

namespace optamp {
namespace {

Eigen::Map<Eigen::ArrayXd> elements(N_Vector vector) {
  return {NV_DATA_S(vector), static_cast<Eigen::Index>(NV_LENGTH_S(vector))};
}

}  // namespace

void use_fast_operations(N_Vector vector) {
  auto& operations = *vector->ops;
  operations.nvconst = [](double c, N_Vector z) { elements(z) = c; };
  operations.nvscale = [](double c, N_Vector x, N_Vector z) { elements(z) = c * elements(x); };
  operations.nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    elements(z) = a * elements(x) + b * elements(y);
  };
  operations.nvwrmsnorm = [](N_Vector x, N_Vector w) { return error_size(elements(x) * elements(w)); };
  operations.nvlinearcombination = [](int count, double* c, N_Vector* x, N_Vector z) {
    elements(z) = c[0] * elements(x[0]);
    for (int k = 1; k < count; ++k) elements(z) += c[k] * elements(x[k]);
    return 0;
  };
  operations.nvscaleaddmulti = [](int count, double* a, N_Vector x, N_Vector* y, N_Vector* z) {
    for (int k = 0; k < count; ++k) elements(z[k]) = a[k] * elements(x) + elements(y[k]);
    return 0;
  };
}

}  // namespace optamp
