#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "experiments/records/case_id.hpp"
#include "experiments/records/context.hpp"

namespace bqbench {

/// A record whose backward error exceeds this has failed.
inline constexpr double kFailingError = 1e-10;

using Samples = std::vector<double>;

double median(Samples samples);

enum class Status { skipped, failed, ok };
std::vector<std::string> names_of(Status);

/// Why a case failed. Only a lost worker says nothing about the method.
enum class Failure { breakdown, no_convergence, inaccurate, worker };
std::vector<std::string> names_of(Failure);

/// The times of one case, and the error of the answer behind them.
struct Record {
  struct Seconds {
    Samples analyze, factorize, solve;
    void fields(Fields& io);
  };
  struct Breakdown {
    Samples compute, communication, coordination;
    void fields(Fields& io);
  };
  struct Refinement {
    int steps = 0;
    double unrefined_error = 0;
    void fields(Fields& io);
  };
  struct Factor {
    double nonzeros = 0;
    double flops = 0;
    void fields(Fields& io);
  };
  struct Machine {
    Samples peak_flops, bandwidth_bytes;
    void fields(Fields& io);
  };
  /// One more factorize plus solve, with another network between the simulated nodes.
  struct Network {
    double latency = 0;
    double bandwidth = 0;
    double seconds = 0;
    double communication = 0;
    void fields(Fields& io);
  };
  /// One more factorize plus solve, with one of the platform's parameters times a factor.
  struct Variation {
    std::string parameter;
    double factor = 1;
    double seconds = 0;
    double communication = 0;
    void fields(Fields& io);
  };
  /// The backward errors without and with a shift and iterations. None after a breakdown.
  struct Help {
    std::optional<double> without, with;
    void fields(Fields& io);
  };
  /// What arrives in a factorize plus solve: over all ranks, and the most at any one.
  struct Received {
    double messages = 0, bytes = 0, most_messages = 0, most_bytes = 0;
    void fields(Fields& io);
  };
  /// The instructions of one phase.
  struct Profile {
    std::int64_t total = 0;
    std::map<std::string, std::int64_t> functions;
    void fields(Fields& io);
  };
  struct Instructions {
    Profile analyze, factorize, solve;
    void fields(Fields& io);
  };
  struct Estimate {
    double seconds = 0;
    double bytes = 0;
    void fields(Fields& io);
  };

  CaseId id = {};
  std::string family = {};  ///< `BackendInfo::family`
  Status status = Status::skipped;
  std::optional<Failure> failure = {};
  std::string reason = {};
  Seconds seconds = {};
  std::vector<int> rounds = {};
  Breakdown breakdown = {};
  std::optional<double> backward_error = {};
  std::optional<Refinement> refinement = {};
  std::optional<Help> help = {};
  std::optional<double> flops = {};
  std::optional<Factor> factor = {};
  int iterations = 0;
  std::optional<double> block_bytes = {};
  std::optional<double> peak_rss_bytes = {};
  std::optional<double> received_bytes = {};
  std::optional<double> busiest_seconds = {};
  std::optional<Received> traffic = {};
  std::optional<Instructions> instructions = {};
  std::string uncounted = {};  ///< why there are none, though they were asked for
  std::vector<Network> networks = {};
  std::vector<Variation> variations = {};
  std::string settings = {};
  std::string automatic = {};
  std::string blas_kernel = {};
  std::vector<std::string> remarks = {};
  Machine machine = {};
  std::optional<Estimate> estimate = {};
  std::optional<Context> context = {};  ///< where it differs from the file's
  std::string stored = {};              ///< as `Context::stored`

  void fields(Fields& io);
  [[nodiscard]] bool ok() const { return status == Status::ok; }
  [[nodiscard]] bool skipped() const { return status == Status::skipped; }
  [[nodiscard]] const CaseId& asked() const { return id; }
  void fail(std::string cause, Failure kind = Failure::worker);
  /// Sets the error, and the status that it earns.
  void judge(double error);
  /// Takes in a further round: samples are joined, errors and peaks keep their worst, and all else
  /// is the later round's.
  void add_round(Record later);
};

}  // namespace bqbench
