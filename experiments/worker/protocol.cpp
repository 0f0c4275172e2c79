#include "experiments/worker/protocol.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <zlib.h>

#include <charconv>
#include <cstdio>

#include "experiments/records/fields.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

constexpr std::string_view kProgressMark = "bqbench-progress:";
constexpr std::string_view kReplyMark = "bqbench-reply:";
constexpr std::size_t kPieceBytes = 400;
constexpr std::size_t kLongestJob = 64 << 20;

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
  io("environment", environment);
  io("plugins", plugins);
  io("ranks", ranks);
  io("needs_mpi", needs_mpi);
  io("launched", launched);
}

void Reply::fields(Fields& io) {
  io("answer", answer);
  io("context", context);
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
  const std::string text = to_text(Fields::write_all(job));
  uLongf size = compressBound(text.size());
  std::vector<Bytef> packed(size);
  compress(packed.data(), &size, reinterpret_cast<const Bytef*>(text.data()), text.size());
  packed.resize(size);
  return fmt::format("{:08x}{:02x}", text.size(), fmt::join(packed, ""));
}

Job decode_job(std::string_view word) {
  const auto take = [&](std::size_t digits) {
    std::size_t value = 0;
    const std::string_view part = word.substr(0, digits);
    std::from_chars(part.data(), part.data() + part.size(), value, 16);
    word.remove_prefix(part.size());
    return value;
  };
  uLongf size = std::min(take(8), kLongestJob);
  std::vector<Bytef> packed;
  while (!word.empty()) packed.push_back(static_cast<Bytef>(take(2)));
  std::string text(size, ' ');
  uncompress(reinterpret_cast<Bytef*>(text.data()), &size, packed.data(), packed.size());
  const Json json = Json::parse(text, nullptr, false);
  if (!json.is_object()) throw InputError("this is not a job; bqbench starts its workers itself");
  Job job;
  Fields::read(json, job);
  return job;
}

void send_start() {
  send_progress({}, "");
}

void send_progress(const Communicator& comm, std::string_view line) {
  send_line(comm, kProgressMark, line);
}

// A launcher that tags lines may cut one wherever its buffer ends, every few kilobytes. So a reply
// goes in short pieces, each twice and with its length, and one cut never spoils both.
void send_reply(const Communicator& comm, const Reply& reply) {
  const std::string text = to_text(Fields::write_all(reply));
  for (std::size_t at = 0; at < text.size(); at += kPieceBytes) {
    const std::string piece = text.substr(at, kPieceBytes);
    const std::string line = fmt::format("{}:{}:{}", at, piece.size(), piece);
    send_line(comm, kReplyMark, line);
    send_line(comm, kReplyMark, line);
  }
}

std::string_view Listener::hear(std::string_view line) {
  while (line.ends_with('\r')) line.remove_suffix(1);  // from a terminal
  started_ |= line.find(kProgressMark) != std::string_view::npos;
  const std::string text(text_after(kReplyMark, line));
  std::size_t at = 0;
  std::size_t size = 0;
  int head = 0;
  std::sscanf(text.c_str(), "%zu:%zu:%n", &at, &size, &head);
  if (head > 0 && text.size() == head + size) pieces_[at] = text.substr(head);
  return text.empty() ? text_after(kProgressMark, line) : std::string_view();
}

std::optional<Reply> Listener::reply() const {
  std::string text;
  for (const auto& [at, piece] : pieces_) {
    if (at == text.size()) text += piece;
  }
  const Json json = Json::parse(text, nullptr, false);
  std::optional<Reply> reply;
  if (json.is_object()) Fields::read(json, reply);
  return reply;
}

}  // namespace bqbench
