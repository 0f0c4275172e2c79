#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <optional>
#include <utility>

#include "generators/lp/mps_writer.hpp"
#include "generators/smps/companions.hpp"
#include "generators/smps/keywords.hpp"
#include "generators/smps/smps.hpp"
#include "generators/smps/time_file.hpp"
#include "generators/text/line_reader.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

using Path = std::filesystem::path;

enum FileKind { kCoreFile, kTimeFile, kStochFile };
constexpr std::array kKindNames{"core", "time", "stoch"};
using FilesByKind = std::array<std::vector<Path>, 3>;

/// The name in upper case and without ".gz".
Path plain_name(const Path& file) {
  const Path name = upper_case(file.filename().string());
  return name.extension() == ".GZ" ? name.stem() : name;
}

std::string stem_of(const Path& file) {
  return plain_name(file).stem().string();
}

std::optional<FileKind> kind_by_extension(const Path& file) {
  const Path extension = plain_name(file).extension();
  if (extension == ".COR" || extension == ".CORE" || extension == ".MPS") return kCoreFile;
  if (extension == ".TIM" || extension == ".TIME") return kTimeFile;
  if (extension == ".STO" || extension == ".STOC" || extension == ".STOCH") return kStochFile;
  return std::nullopt;
}

FileKind kind_by_content(const Path& file) {
  LineReader lines(file);
  if (lines.next()) smps::refuse_other_format(lines);
  for (lines.rewind(); lines.next();) {
    const std::string word = smps::standard_keyword(lines.words()[0]);
    if (word == "ROWS") return kCoreFile;
    if (word == "TIME" || word == "PERIODS") return kTimeFile;
    if (word == "STOCH" || word == "INDEP" || word == "BLOCKS" || word == "SCENARIOS") {
      return kStochFile;
    }
  }
  throw lines.error_at(0, "is not an SMPS core, time or stoch file");
}

/// Names such as env.sto.16 count only where no file of their kind has a usual one. So does a core
/// in LP format, which is then told what it is.
FilesByKind list_folder(const Path& folder) {
  FilesByKind files;
  FilesByKind unusual;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder / ".", error)) {
    const Path name = entry.path().filename();
    if (entry.is_directory(error) || name.string().starts_with('.')) continue;
    if (const std::optional<FileKind> kind = kind_by_extension(name)) {
      files[*kind].push_back(folder / name);
    } else if (const std::optional<FileKind> inner = kind_by_extension(stem_of(name))) {
      unusual[*inner].push_back(folder / name);
    } else if (plain_name(name).extension() == ".LP") {
      unusual[kCoreFile].push_back(folder / name);
    }
  }
  for (std::size_t kind = 0; kind < files.size(); ++kind) {
    if (files[kind].empty()) files[kind] = unusual[kind];
    std::ranges::sort(files[kind]);
  }
  return files;
}

/// SCIP names a problem by a .smps file that lists its three files.
std::vector<Path> listed_files(const Path& list) {
  std::vector<Path> files;
  LineReader lines(list);
  while (lines.next()) {
    if (lines.line().starts_with('*')) continue;
    if (files.size() == 3) break;
    files.push_back(list.parent_path() /
                    std::string_view(lines.words().front().data(), lines.words().back().end()));
  }
  if (files.size() != 3 || !lines.words().empty()) {
    throw lines.error_at(0, "should list a core, a time and a stoch file, one on a line");
  }
  return files;
}

/// "fxm-3-16" extends "fxm-3" and "fxm", but not "fxm-3-1".
bool extends(std::string_view longer, std::string_view shorter) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  return longer.starts_with(shorter) &&
         (shorter.empty() || longer == shorter || !is_digit(shorter.back()) ||
          !is_digit(longer[shorter.size()]));
}

/// The best match has the longest stem that `stem` extends; next come all that extend `stem`.
/// An .mps file gives way to a .cor file, since it may be the deterministic equivalent.
Path pick_companion(FileKind kind, const std::vector<Path>& files, const std::string& stem,
                    const Path& given) {
  const auto merit = [&](const Path& file) {
    const std::string own = stem_of(file);
    const std::size_t match = extends(stem, own) ? 2 + own.size() : extends(own, stem) ? 1 : 0;
    return std::pair(match, plain_name(file).extension() != ".MPS");
  };
  if (files.empty()) {
    throw InputError(fmt::format(
        "{}: found no {} file to go with it; name all three files{}", given.string(),
        kKindNames[kind],
        kind_by_extension(given) == kCoreFile ? ", or give --flat to solve it alone" : ""));
  }
  const auto best = merit(std::ranges::max(files, {}, merit));
  std::vector<std::string> candidates;
  for (const Path& file : files) {
    if (merit(file) == best) candidates.push_back(file.string());
  }
  if (candidates.size() == 1) return candidates[0];
  throw InputError(
      fmt::format("{}: cannot tell which {} file goes with it; name one (candidates: {})",
                  given.string(), kKindNames[kind], fmt::join(candidates, ", ")));
}

bool is_our_export(const Path& file) {
  std::string start(kMpsSignature.size(), ' ');
  std::ifstream(file).read(start.data(), std::ssize(start));
  return start == kMpsSignature;
}

/// Whether one of the time files divides this core into periods.
bool has_periods(const Path& core_file, const std::vector<Path>& time_files) {
  if (time_files.empty()) return false;
  smps::Commentary unused;
  const smps::Core core = smps::read_core(core_file, {}, unused);
  return std::ranges::any_of(time_files, [&](const Path& time) {
    try {
      return smps::read_periods(time, core, unused).count() > 0;
    } catch (const InputError&) {
      return false;
    }
  });
}

}  // namespace

// To solve a core alone would silently drop its scenarios, so a doubtful file counts as a core.
bool smps::stands_alone(const Path& file) {
  const Path extension = plain_name(file).extension();
  std::error_code error;
  if ((extension != ".MPS" && extension != ".LP") || !exists(file, error) ||
      is_directory(file, error)) {
    return false;
  }
  if (is_our_export(file)) return true;
  const FilesByKind nearby = list_folder(file.parent_path());
  const std::string stem = stem_of(file);
  const auto has_other_core = [&](const std::string& other) {
    return std::ranges::any_of(nearby[kCoreFile], [&](const Path& core) {
      return stem_of(core) != stem && extends(other, stem_of(core));
    });
  };
  for (const FileKind kind : {kTimeFile, kStochFile}) {
    for (const Path& companion : nearby[kind]) {
      const std::string own = stem_of(companion);
      if (own == stem || ((extends(own, stem) || extends(stem, own)) && !has_other_core(own))) {
        return false;
      }
    }
  }
  return extension == ".LP" || !has_periods(file, nearby[kTimeFile]);
}

SmpsFiles find_smps_files(std::span<const Path> given) {
  std::vector<std::string> notes;
  return find_smps_files(given, notes);
}

SmpsFiles find_smps_files(std::span<const Path> given, std::vector<std::string>& notes) {
  if (given.empty() || given.size() > 3) {
    throw InputError(
        fmt::format("an SMPS problem is a core, a time and a stoch file, but {} files were given",
                    given.size()));
  }
  std::error_code error;
  const bool is_folder = given.size() == 1 && is_directory(given[0], error);
  if (given.size() == 1 && !is_folder && plain_name(given[0]).extension() == ".SMPS") {
    return find_smps_files(listed_files(given[0]), notes);
  }
  const bool is_stem =
      given.size() == 1 && !exists(given[0], error) && !kind_by_extension(given[0]);
  std::array<Path, 3> found;
  Path lead = given[0];  // the file whose name says most
  for (const Path& file : given.first(is_folder || is_stem ? 0 : given.size())) {
    if (!exists(file, error)) throw InputError(fmt::format("{}: no such file", file.string()));
    const std::optional<FileKind> by_name = kind_by_extension(file);
    const FileKind kind = by_name ? *by_name : kind_by_content(file);
    if (!found[kind].empty()) {
      throw InputError(fmt::format("{} and {} are both {} files", found[kind].string(),
                                   file.string(), kKindNames[kind]));
    }
    found[kind] = file;
    if (stem_of(file).size() > stem_of(lead).size()) lead = file;
  }

  const Path folder = is_folder ? lead : lead.parent_path();
  const FilesByKind nearby = given.size() == 3 ? FilesByKind() : list_folder(folder);
  std::string stem = is_folder ? "" : is_stem ? plain_name(lead).string() : stem_of(lead);
  if (is_stem && stem.ends_with('.')) stem.pop_back();  // where tab completion stops
  const auto has_stem = [&](const std::vector<Path>& files) {
    return std::ranges::find(files, stem, stem_of) != files.end();
  };
  if (is_stem && std::ranges::none_of(nearby, has_stem)) {
    throw InputError(fmt::format("{}: no such file, and no .cor, .tim or .sto file has this stem",
                                 lead.string()));
  }
  for (const FileKind kind : {kStochFile, kTimeFile, kCoreFile}) {
    if (!found[kind].empty()) continue;
    found[kind] = pick_companion(kind, nearby[kind], stem, lead);
    if (!stem.empty() && stem_of(found[kind]) != stem) {
      notes.push_back(fmt::format("{}: is taken as the {} file, being the {}", found[kind].string(),
                                  kKindNames[kind],
                                  nearby[kind].size() == 1 ? "only one there" : "nearest by name"));
    }
    if (extends(stem_of(found[kind]), stem)) stem = stem_of(found[kind]);
  }
  return {found[kCoreFile], found[kTimeFile], found[kStochFile]};
}

}  // namespace bqbench
