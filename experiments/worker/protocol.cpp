#include "experiments/worker/protocol.hpp"

#include <charconv>
#include <cstdio>

#include "experiments/records/fields.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

constexpr std::string_view kProgressMark = "bqbench-progress:";
constexpr std::string_view kReplyMark = "bqbench-reply:";

void send_line(const Communicator& comm, std::string_view mark, std::string_view text) {
  if (comm.rank() != 0) return;
  fmt::print("{}{}\n", mark, text);
  std::fflush(stdout);
}

/// A launcher may put the rank in front of each line.
std::string_view text_after(std::string_view mark, std::string_view line) {
  const std::size_t at = line.find(mark);
  return at == std::string_view::npos ? std::string_view() : line.substr(at + mark.size());
}

}  // namespace

void Job::fields(Fields& io) {
  io("task", task);
  io("plugins", plugins);
  io("ranks", ranks);
  io("needs_mpi", needs_mpi);
}

void Reply::fields(Fields& io) {
  io("answer", answer);
  io("input_error", input_error);
  io("failure", failure);
}

Reply reply_to(const Task& task, const Worker& worker) {
  try {
    return {std::visit([&](const auto& job) -> Answer { return perform(job, worker); }, task)};
  } catch (const InputError& error) {
    return {.input_error = error.what()};
  }
}

std::string encode_job(const Job& job) {
  std::string word;
  for (const unsigned char byte : to_text(Fields::write_all(job))) {
    word += fmt::format("{:02x}", byte);
  }
  return word;
}

Job decode_job(std::string_view word) {
  std::string text;
  for (std::size_t at = 0; at + 2 <= word.size(); at += 2) {
    unsigned char byte = 0;
    std::from_chars(word.data() + at, word.data() + at + 2, byte, 16);
    text += static_cast<char>(byte);
  }
  const Json json = Json::parse(text, nullptr, false);
  if (!json.contains("task")) {
    throw InputError("this is not a job; bqbench starts its workers itself");
  }
  Job job;
  Fields::read(json, job);
  return job;
}

void send_progress(const Communicator& comm, std::string_view line) {
  send_line(comm, kProgressMark, line);
}

void send_reply(const Communicator& comm, const Reply& reply) {
  send_line(comm, kReplyMark, to_text(Fields::write_all(reply)));
}

std::string_view Listener::hear(std::string_view line) {
  const Json json = Json::parse(text_after(kReplyMark, line), nullptr, false);
  if (!json.is_object()) return text_after(kProgressMark, line);
  Fields::read(json, reply_);
  return {};
}

}  // namespace bqbench
