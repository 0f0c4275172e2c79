#pragma once

#include <optional>
#include <vector>

#include "solvers/ipm/problem/problem.hpp"

/// A certificate that passes is exact for an LP whose entries each differ from the problem's by at
/// most `kCertificateError` of their own size. That holds in any units, and however large x or y
/// can get. Each function clears the noise from a candidate, and returns it if it then passes.
/// Both are collective.
namespace bqbench::ipm {

inline constexpr double kCertificateError = 1e-12;

/// Farkas: the bounds on A x make y^T A x larger than the bounds on x let it be.
std::optional<std::vector<double>> farkas_certificate(const Problem& problem,
                                                      std::vector<double> y);

/// The cost falls along the ray, and no bound stops it.
std::optional<std::vector<double>> improving_ray(const Problem& problem, std::vector<double> ray);

}  // namespace bqbench::ipm
