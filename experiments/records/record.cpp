#include "experiments/records/record.hpp"

#include <fmt/format.h>
#include <algorithm>

#include "experiments/records/fields.hpp"

namespace bqbench {

double median(Samples samples) {
  std::ranges::sort(samples);
  return (samples[(samples.size() - 1) / 2] + samples[samples.size() / 2]) / 2;
}

std::vector<std::string> names_of(Status) {
  return {"skipped", "failed", "ok"};
}

std::vector<std::string> names_of(Failure) {
  return {"breakdown", "no_convergence", "inaccurate", "worker"};
}

void Record::Seconds::fields(Fields& io) {
  io("analyze", analyze);
  io("factorize", factorize);
  io("solve", solve);
}

void Record::Breakdown::fields(Fields& io) {
  io("compute", compute);
  io("communication", communication);
  io("coordination", coordination);
}

void Record::Refinement::fields(Fields& io) {
  io("steps", steps, Fields::kAlways);
  io("unrefined_error", unrefined_error, Fields::kAlways | Fields::kAnyReal);
}

void Record::Factor::fields(Fields& io) {
  io("nonzeros", nonzeros, Fields::kAlways);
  io("flops", flops, Fields::kAlways);
}

void Record::Machine::fields(Fields& io) {
  io("peak_flops", peak_flops);
  io("bandwidth_bytes", bandwidth_bytes);
}

void Record::Network::fields(Fields& io) {
  io("latency", latency, Fields::kRequired);
  io("bandwidth", bandwidth, Fields::kRequired);
  io("seconds", seconds, Fields::kRequired);
  io("communication", communication, Fields::kAlways);
}

void Record::Variation::fields(Fields& io) {
  io("parameter", parameter, Fields::kRequired);
  io("factor", factor, Fields::kRequired);
  io("seconds", seconds, Fields::kRequired);
  io("communication", communication, Fields::kAlways);
}

void Record::Help::fields(Fields& io) {
  io("without", without);
  io("with", with);
}

void Record::Received::fields(Fields& io) {
  io("messages", messages, Fields::kRequired);
  io("bytes", bytes, Fields::kRequired);
  io("most_messages", most_messages, Fields::kRequired);
  io("most_bytes", most_bytes, Fields::kRequired);
}

void Record::Profile::fields(Fields& io) {
  io("total", total, Fields::kRequired);
  io("functions", functions);
}

void Record::Instructions::fields(Fields& io) {
  io("analyze", analyze, Fields::kRequired);
  io("factorize", factorize, Fields::kRequired);
  io("solve", solve, Fields::kRequired);
}

void Record::Estimate::fields(Fields& io) {
  io("seconds", seconds, Fields::kAlways);
  io("bytes", bytes, Fields::kAlways);
}

void Record::fields(Fields& io) {
  id.fields(io, Fields::kRequired);
  io("family", family);
  io("status", status, Fields::kRequired);
  io("failure", failure);
  io("reason", reason);
  io("seconds", seconds);
  io("rounds", rounds);
  io("breakdown", breakdown);
  io("backward_error", backward_error, Fields::kAnyReal);
  io("refinement", refinement);
  io("help", help);
  io("flops", flops);
  io("factor", factor);
  io("iterations", iterations);
  io("block_bytes", block_bytes);
  io("peak_rss_bytes", peak_rss_bytes);
  io("received_bytes", received_bytes);
  io("busiest_seconds", busiest_seconds);
  io("traffic", traffic);
  io("instructions", instructions);
  io("uncounted", uncounted);
  io("networks", networks);
  io("variations", variations);
  io("settings", settings);
  io("auto", automatic);
  io("blas_kernel", blas_kernel);
  io("remarks", remarks);
  io("machine", machine);
  io("estimate", estimate);
  io("context", context);
}

void Record::fail(std::string cause, Failure kind) {
  status = Status::failed;
  failure = kind;
  reason = std::move(cause);
}

void Record::judge(double error) {
  backward_error = std::isfinite(error) ? std::optional(error) : std::nullopt;
  status = Status::ok;
  if (error <= kFailingError) return;
  fail(backward_error ? fmt::format("backward error {:.1e} exceeds {:.0e}", error, kFailingError)
                      : "the answer is not finite, and has no backward error",
       Failure::inaccurate);
}

void Record::add_round(Record later) {
  const auto join = [](const auto& earlier, auto& samples) {
    samples.insert(samples.begin(), earlier.begin(), earlier.end());
  };
  join(seconds.analyze, later.seconds.analyze);
  join(seconds.factorize, later.seconds.factorize);
  join(seconds.solve, later.seconds.solve);
  join(rounds, later.rounds);
  join(breakdown.compute, later.breakdown.compute);
  join(breakdown.communication, later.breakdown.communication);
  join(breakdown.coordination, later.breakdown.coordination);
  join(machine.peak_flops, later.machine.peak_flops);
  join(machine.bandwidth_bytes, later.machine.bandwidth_bytes);

  // An empty optional is less than any number.
  later.backward_error = std::max(backward_error, later.backward_error);
  later.peak_rss_bytes = std::max(peak_rss_bytes, later.peak_rss_bytes);
  later.received_bytes = std::max(received_bytes, later.received_bytes);
  if (refinement && later.refinement) {
    later.refinement = {std::max(refinement->steps, later.refinement->steps),
                        std::max(refinement->unrefined_error, later.refinement->unrefined_error)};
  }
  if (id.mode == Mode::oversubscribed) later.id.mode = id.mode;
  *this = std::move(later);
}

}  // namespace bqbench
