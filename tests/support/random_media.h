#pragma once

#include <tetwave/physics/material.h>

#include <random>
#include <vector>

namespace tetwave::test {

/// Three layers of the kinds that make a perfectly matched layer unstable. They depend on the seed
/// alone, and the first lies under a free surface.
template <int dim>
class RandomLayers {
public:
  enum Kind { mild, soft, plate, water, high_speed_ratio, anisotropic, n_kinds };

  explicit RandomLayers(unsigned seed) : kind(static_cast<Kind>(seed % n_kinds)), random(seed) {
    for (unsigned k = 0; k < 3; ++k) {
      const bool is_soft = kind == soft && k == 0;
      const double speed = is_soft ? 1 : kind == soft ? between(2, 5) : between(1, 2);
      const double ratio =
          kind == high_speed_ratio ? between(2.5, 5) : between(1.5, is_soft ? 4 : 2.2);
      const double density = between(1, 2.5);
      const std::array thomsen{between(0, 0.3), between(-0.1, 0.2), between(0, 0.2)};
      materials.push_back(kind == water && k == 0 ? Material<dim>::fluid(1, speed)
                          : kind == anisotropic
                              ? Material<dim>::vti(density, ratio * speed, speed, thomsen[0],
                                                   thomsen[1], thomsen[2])
                              : Material<dim>::elastic(density, ratio * speed, speed));
      slowest = std::min(slowest, speed);
    }
  }

  double between(double low, double high) {
    return low + (high - low) * (static_cast<double>(random()) / 0x1p32);
  }
  unsigned below(unsigned limit) { return random() % limit; }

  const Kind kind;
  std::vector<Material<dim>> materials;
  /// Of all their waves' speeds.
  double slowest = 5;

private:
  std::mt19937 random;
};

} // namespace tetwave::test
