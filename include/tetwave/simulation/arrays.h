#pragma once

/// \file
/// Arrays of ultrasonic transducers. The functions that take a mesh are collective, and give the
/// same on every rank.

#include <complex>
#include <tetwave/simulation/placing.h>

namespace tetwave {

/// Equal rectangles in rows, or in 2-D equal stretches in a line, on the boundary. They are laid
/// out in the plane that touches the boundary at the centre, and projected onto it.
///
/// @code
/// const tetwave::TransducerArray<2> array{{"y max"}, {0, 0}, {16}, {0.6e-3}, {0.5e-3}};
/// setup.receivers = tetwave::array_elements(mesh, array);
/// std::vector<tetwave::Wavelet> bursts;
/// for (const double delay : tetwave::focusing_delays<2>(setup.receivers, {0, -0.02}, 5900))
///   bursts.push_back(tetwave::Wavelet::tone_burst(5e6, 3, 0.3e-6 + delay));
/// for (const auto &points : tetwave::element_sources(mesh, setup, setup.receivers, bursts))
///   setup.sources.insert(setup.sources.end(), points.begin(), points.end());
/// @endcode
template <int dim>
struct TransducerArray {
  static constexpr unsigned max_elements = 4096;

  /// The tags of the faces that the array lies on.
  std::vector<std::string> tags;
  Coordinates<dim> centre{};
  /// The next three are along the axis, and then across it.
  std::array<unsigned, dim - 1> counts{};
  /// From the centre of one element to that of the next.
  std::array<double, dim - 1> pitch{};
  std::array<double, dim - 1> width{};
  Coordinates<dim> axis{1};
};

/// The elements as receivers, named E1, E2 and so on, along the axis first. Each records means over
/// its area, whose edges need not follow those of the mesh.
template <int dim>
std::vector<Receiver<dim>> array_elements(const SimulationMesh<dim> &mesh,
                                          const TransducerArray<dim> &array);

/// For each element, the points that stand for it when it fires its own of the `wavelets`.
///
/// On a free surface `amplitude` times its wavelet is a pressure on the element. On a rigid wall of
/// a fluid or an acoustic material it is the element's acceleration into that, as of a piston. The
/// answer to a pressure is Quantity::normal_velocity, and that to a piston Quantity::pressure.
template <int dim>
std::vector<std::vector<Source<dim>>>
element_sources(const SimulationMesh<dim> &mesh, const SimulationSetup<dim> &setup,
                const std::vector<Receiver<dim>> &elements, const std::vector<Wavelet> &wavelets,
                double amplitude = 1);

/// Waves of this speed that leave the elements so late meet at the focus. The least delay is 0.
template <int dim>
std::vector<double> focusing_delays(const std::vector<Receiver<dim>> &elements,
                                    const Coordinates<dim> &focus, double speed);

/// The elements' delays for a plane front that travels in a direction. The least is 0.
template <int dim>
std::vector<double> steering_delays(const std::vector<Receiver<dim>> &elements,
                                    const Coordinates<dim> &direction, double speed);

/// The total focusing method: at each point, the echoes of all pairs of elements are summed at the
/// time that a straight way over that point takes. It is not collective.
template <int dim>
class FocusedImage {
public:
  FocusedImage(std::vector<Coordinates<dim>> points, const std::vector<Receiver<dim>> &elements,
               double speed);

  /// Adds a shot whose wavelet has its centre at `origin_time`. The traces have one column for each
  /// element, and even times.
  void add(const Coordinates<dim> &sender, const Traces &traces, double origin_time);

  /// The envelope at each point.
  std::vector<double> values() const;

private:
  std::vector<Coordinates<dim>> points;
  std::vector<Coordinates<dim>> elements;
  double speed;
  std::vector<std::complex<double>> sums;
};

} // namespace tetwave
