#include "generators/text/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <system_error>
#include <utility>

#include "solvers/model/errors.hpp"
#include "solvers/model/limits.hpp"

namespace bqbench {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kSmallFileBytes = 16 << 20;

[[noreturn]] void refuse_file(const std::filesystem::path& file, std::string_view cause) {
  throw InputError(fmt::format("{}: {}", file.string(), cause));
}

/// Says when a file has grown too large, so that a small gzip cannot fill the memory.
class SizeGuard {
 public:
  SizeGuard(const std::filesystem::path& file, std::size_t max_bytes)
      : file_(file), max_bytes_(max_bytes) {}

  void check(std::size_t bytes, std::size_t packed_bytes) {
    if (bytes > max_bytes_) {
      refuse_file(file_, fmt::format("is over the limit of {} MiB", max_bytes_ >> 20));
    }
    if (bytes > kAnyRatioBytes && bytes / kMaxPackingRatio > packed_bytes) {
      refuse_file(file_, fmt::format("unpacks to over {} MiB, and past the limit of {} times its "
                                     "packed size; unpack it first if it is sound",
                                     kAnyRatioBytes >> 20, kMaxPackingRatio));
    }
    if (bytes <= kSmallFileBytes) return;
    if (!memory_) memory_ = memory_limit();
    // What is made from a text takes twice its size or more.
    if (const double most = memory_->room() / 3; static_cast<double>(bytes) > most) {
      refuse_file(file_, fmt::format("holds over {} of text, too much to read within {}",
                                     format_bytes(most), memory_->describe()));
    }
  }

 private:
  static constexpr std::size_t kAnyRatioBytes = 256 << 20;
  static constexpr std::size_t kMaxPackingRatio = 200;

  const std::filesystem::path& file_;
  std::size_t max_bytes_;
  std::optional<MemoryLimit> memory_;
};

/// Appends the stream's bytes to `bytes` as long as they number at most `keep`, and counts them
/// all.
std::size_t unpack(const std::filesystem::path& file, gzFile stream, SizeGuard& guard,
                   std::size_t keep, std::string& bytes) {
  std::array<char, 1 << 16> chunk;
  std::size_t total = 0;
  for (int count = 0; (count = gzread(stream, chunk.data(), chunk.size())) > 0;) {
    total += count;
    guard.check(total, gzoffset(stream));  // a pipe has offset -1, and so no ratio
    if (total <= keep) bytes.append(chunk.data(), count);
  }
  int code = Z_OK;
  gzerror(stream, &code);
  if (code == Z_ERRNO) refuse_file(file, "cannot read: " + std::generic_category().message(errno));
  if (code == Z_BUF_ERROR) refuse_file(file, "the gzip data is cut short");
  if (code != Z_OK) refuse_file(file, "the gzip data is damaged");
  return total;
}

/// zlib passes a file through unchanged unless it is gzip.
std::string read_unpacked(const std::filesystem::path& file, std::size_t max_bytes) {
  std::error_code ignored;
  const std::filesystem::file_status status = std::filesystem::status(file, ignored);
  if (is_directory(status)) refuse_file(file, "is a folder, not a file");
  if (is_character_file(status) || is_block_file(status)) {
    refuse_file(file, "is a device, not a file");
  }
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> stream(gzopen(file.c_str(), "rb"), gzclose);
  if (!stream) refuse_file(file, "cannot read: " + std::generic_category().message(errno));

  SizeGuard guard(file, max_bytes);
  std::string bytes;
  std::size_t size = is_regular_file(status) ? file_size(file, ignored) : 0;
  guard.check(size, size);
  if (size > 0 && gzdirect(stream.get()) == 0) {
    // A large gzip is measured before any memory is spent on it.
    size = unpack(file, stream.get(), guard, kSmallFileBytes, bytes);
    if (size == bytes.size()) return bytes;
    gzrewind(stream.get());
    bytes.clear();
  }
  bytes.reserve(size + 1);  // a reader may add a last line end
  unpack(file, stream.get(), guard, max_bytes, bytes);
  return bytes;
}

void refuse_wrappers(const std::filesystem::path& file, std::string_view bytes) {
  constexpr std::array kArchives{std::pair{"PK\3\4"sv, "zip"}, std::pair{"BZh91AY"sv, "bzip2"},
                                 std::pair{"\xFD\x37zXZ"sv, "xz"},
                                 std::pair{"\x28\xB5\x2F\xFD"sv, "zstd"}};
  for (const auto& [magic, name] : kArchives) {
    if (bytes.starts_with(magic)) {
      refuse_file(file, fmt::format("is packed with {}; unpack it, or use gzip", name));
    }
  }
  if (bytes.starts_with("version https://git-lfs")) {
    refuse_file(file, "is a Git LFS pointer; 'git lfs pull' fetches the real file");
  }
}

/// By the byte-order mark, or by the zeros around a first letter in ASCII. Null for 8-bit text.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return "UTF-16BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) {
    return bytes.substr(2).starts_with("\0\0"sv) ? "UTF-32LE" : "UTF-16LE";
  }
  return nullptr;
}

std::string to_utf8(const std::filesystem::path& file, std::string bytes, const char* encoding) {
  iconv_t handle = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(handle) == -1) {
    refuse_file(file, fmt::format("this system cannot convert {}; save it as UTF-8", encoding));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(handle, iconv_close);
  std::string text(bytes.size() / 2 * 3, '\0');  // two bytes become at most three
  char* from = bytes.data();
  char* to = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  iconv(converter.get(), &from, &unread, &to, &room);
  if (std::string_view(from, unread).find_first_not_of('\x1A') != std::string_view::npos) {
    refuse_file(file, fmt::format("is not text: it starts as {}, but byte {} does not fit that",
                                  encoding, bytes.size() - unread));
  }
  text.resize(text.size() - room);
  return text;
}

/// CR LF, a lone CR, and the CR CR LF of a file converted twice each end one line.
void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t at = kept; at < text.size(); ++at) {
    const std::string_view rest = std::string_view(text).substr(at);
    if (rest.starts_with("\r\n") || rest.starts_with("\r\r\n")) continue;
    text[kept++] = text[at] == '\r' ? '\n' : text[at];
  }
  text.resize(kept);
}

}  // namespace

std::string read_text(const std::filesystem::path& file, std::size_t max_bytes) {
  std::string text = read_unpacked(file, max_bytes);
  refuse_wrappers(file, text);
  if (const char* encoding = wide_encoding(text)) text = to_utf8(file, std::move(text), encoding);
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  std::size_t marks = 0;
  while (std::string_view(text).substr(marks).starts_with(kMark)) marks += kMark.size();
  text.erase(0, marks);
  unify_line_ends(text);
  const std::size_t end = text.find_last_not_of("\x1A\0\n"sv) + 1;
  text.resize(std::min(text.size(), text.find_first_not_of('\n', end)));
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    refuse_file(file, fmt::format("is not text: line {} holds a zero byte",
                                  std::count(text.begin(), text.begin() + zero, '\n') + 1));
  }
  return text;
}

InputError out_of_memory(const std::filesystem::path& file) {
  return InputError(
      fmt::format("{}: is too large to read within {}", file.string(), memory_limit().describe()));
}

}  // namespace bqbench
