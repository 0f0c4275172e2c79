#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "experiments/records/results.hpp"

namespace bqbench {

/// Records or solves, at most one of each case.
template <class Entry>
class CaseList {
 public:
  /// Null if the case is not here. Files with other content under the same name are another case.
  [[nodiscard]] const Entry* find(const CaseId& id) const;
  /// Replaces the entry of the same case, if any.
  void put(Entry entry);
  /// Also replaces one on files that have changed since.
  void renew(Entry entry);
  [[nodiscard]] const std::vector<Entry>& all() const { return entries_; }

 private:
  void place(const Entry* replaced, Entry entry);

  std::vector<Entry> entries_;
  std::map<std::string, std::size_t> by_content_;
  std::map<std::string, std::size_t> by_path_;
};

/// A result file that grows.
class ResultFile {
 public:
  /// Checks the output, and writes nothing yet.
  ResultFile(std::filesystem::path path, Context context, std::string experiment);

  /// Takes in another file's records and solves, which keep their own context if it differs.
  /// Each replaces one of the same case unless that one is better: measured, then oversubscribed,
  /// failed and skipped.
  void absorb(const Results& other);
  /// Atomic.
  void save() const;
  [[nodiscard]] const Context& context() const { return context_; }
  /// The list that holds entries like this one.
  CaseList<Record>& list_for(const Record& /*entry*/) { return records; }
  CaseList<Solve>& list_for(const Solve& /*entry*/) { return solves; }

  CaseList<Record> records;
  CaseList<Solve> solves;

 private:
  std::filesystem::path path_;
  Context context_;
  std::string experiment_;
};

}  // namespace bqbench
