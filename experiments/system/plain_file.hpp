#pragma once

#include <filesystem>
#include <optional>

#include "experiments/system/temporary_folder.hpp"

namespace bqbench {

/// A text file for a library or a program that reads plain UTF-8 alone: the file itself if it is
/// that, and otherwise a decoded copy, which lasts as long as this object. Throws InputError.
class PlainFile {
 public:
  enum class LineEnds { any, line_feed };

  PlainFile(const std::filesystem::path& file, LineEnds accepted);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::optional<TemporaryFolder> folder_;
  std::filesystem::path path_;
};

}  // namespace bqbench
