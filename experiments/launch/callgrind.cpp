#include "experiments/launch/callgrind.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdlib>

#include "experiments/launch/supervision.hpp"
#include "experiments/worker/count.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

constexpr const char* kDumpName = "dump";
/// Callgrind counts `rep stosb` and `rep movsb` once a byte, so glibc must use its vector loops.
constexpr const char* kNoStringInstructions =
    "glibc.cpu.x86_rep_stosb_threshold=0x7fffffff:glibc.cpu.x86_rep_movsb_threshold=0x7fffffff";

bool is_allocator(const std::string& library, const std::string& function) {
  constexpr std::array kParts{"alloc", "free",     "memalign", "_chunk", "tcache", "trim",
                              "brk",   "morecore", "mremap",   "mmap",   "munmap"};
  return library.starts_with("libc.so") && std::ranges::any_of(kParts, [&](const char* part) {
           return function.find(part) != std::string::npos;
         });
}

/// Without types and clones, so that the name is short and outlives a change of its signature.
std::string plain_name(const std::string& library, const std::string& symbol) {
  if (symbol.starts_with("0x")) return "unnamed code in " + (library == "???" ? "stubs" : library);
  std::string name;
  int depth = 0;
  for (const char c : replaced(symbol, "(anonymous namespace)::", "")) {
    const bool in_operator = name.ends_with("operator") || name.ends_with("operator<");
    if (c == '(' || c == '[' || (c == '<' && !in_operator)) {
      ++depth;
    } else if (depth == 0) {
      name += c;
    } else if (c == ')' || c == ']' || c == '>') {
      --depth;
    }
  }
  name = trimmed(replaced(name, " const", ""));
  const std::size_t return_type = name.rfind(' ', name.find("operator"));
  name.erase(0, return_type + 1);
  return name.empty() ? symbol : name;
}

}  // namespace

std::string lack_of_callgrind() {
  const Ending ending =
      run_program({.words = {"valgrind", "--version"}, .on_line = [](std::string_view) {}});
  return ending.status == 0 ? "" : "Valgrind is missing (Debian package: valgrind)";
}

void put_under_callgrind(Program& worker, const std::filesystem::path& folder) {
  worker.words.insert(
      worker.words.begin(),
      {"valgrind", "--command-line-only=yes", "--tool=callgrind", "--quiet", "--vgdb=no",
       "--compress-strings=no", "--compress-pos=no", "--separate-recs=1",
       "--skip-plt=no",  // skipped instructions would outlive the zeroing
       fmt::format("--zero-before={}", kPhaseStartMark),
       fmt::format("--dump-before={}", kPhaseEndMark),
       "--callgrind-out-file=" + replaced(folder / kDumpName, "%", "%%")});
  worker.environment["GLIBC_TUNABLES"] = kNoStringInstructions;
  worker.environment["DEBUGINFOD_URLS"] = "";  // or it would fetch symbols from the network
}

std::filesystem::path callgrind_dump(const std::filesystem::path& folder, int number) {
  return folder / fmt::format("{}.{}", kDumpName, number);
}

// A line of costs is "LINE COUNT". The one after "calls=" is the callee's, with all that it calls.
Record::Profile read_callgrind_dump(std::istream& dump) {
  Record::Profile profile;
  std::string library;
  std::string function;
  bool left_out = false;
  bool of_callee = false;
  std::int64_t all = 0;
  for (std::string line; std::getline(dump, line);) {
    const auto number = [&] {
      return std::strtoll(line.c_str() + std::min(line.find(' '), line.size()), nullptr, 10);
    };
    if (line.starts_with("ob=")) {
      library = std::filesystem::path(line.substr(3)).filename();
    } else if (line.starts_with("fn=")) {
      function = plain_name(library, line.substr(3));
      left_out = is_allocator(library, function);
    } else if (line.starts_with("totals:") && number() == all) {
      return profile;
    } else if (std::isdigit(static_cast<unsigned char>(line[0])) != 0 && !of_callee) {
      all += number();
      if (!left_out && number() > 0) {
        profile.total += number();
        profile.functions[function] += number();
      }
    }
    of_callee = line.starts_with("calls=");
  }
  throw WorkerFailure("Callgrind left no whole dump of a phase");
}

}  // namespace bqbench
