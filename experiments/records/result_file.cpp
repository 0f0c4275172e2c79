#include "experiments/records/result_file.hpp"

#include <utility>

#include "experiments/records/fields.hpp"
#include "experiments/system/output_file.hpp"

namespace bqbench {
namespace {

Json as_stored(const Context& context) {
  return context.stored.empty() ? Fields::write(context) : Json::parse(context.stored);
}

/// All but the command and the date.
Json setting_of(const Context& context) {
  Json setting = as_stored(context);
  setting.erase("command");
  setting.erase("date");
  return setting;
}

/// The first release solved SMPS problems with bq-sparse unless told otherwise, and stored neither
/// that this was a choice nor the back-end's settings.
template <class Entry>
const Entry* find_unmarked_auto(const CaseList<Entry>& list, CaseId id) {
  if constexpr (std::is_same_v<Entry, Solve>) {
    if (std::exchange(id.backend, "bq-sparse") != kAutomaticBackend) return nullptr;
    const Solve* solve = id.instance.kind == "smps" ? list.find(id) : nullptr;
    if (solve != nullptr && solve->ok() && solve->backend_settings.empty()) return solve;
  }
  return nullptr;
}

template <class Entry>
int standing(const Entry& entry) {
  if (!entry.ok()) return entry.skipped() ? 0 : 1;
  return entry.id.mode == Mode::oversubscribed ? 2 : 3;
}

template <class Entry>
void absorb_entries(const std::vector<Entry>& entries, const Context& theirs, const Context& ours,
                    CaseList<Entry>& list) {
  for (Entry entry : entries) {
    const Entry* present = list.find(entry.asked());
    if (present != nullptr && standing(entry) < standing(*present)) continue;
    const Context context = entry.context.value_or(theirs);
    Json stored = Json::parse(entry.stored);
    stored.erase("context");
    entry.context.reset();
    if (setting_of(context) != setting_of(ours)) {
      stored["context"] = as_stored(entry.context.emplace(context));
    }
    entry.stored = to_text(stored);
    list.put(std::move(entry));
  }
}

/// One entry a line: small, and easy to search and to diff.
template <class Entry>
void write_entries(std::ostream& out, const char* name, const CaseList<Entry>& list) {
  out << ",\n\"" << name << "\": [";
  const char* separator = "\n";
  for (const Entry& entry : list.all()) out << std::exchange(separator, ",\n") << entry.stored;
  out << "\n]";
}

}  // namespace

template <class Entry>
const Entry* CaseList<Entry>::find(const CaseId& id) const {
  if (const auto same = by_content_.find(case_key(id)); same != by_content_.end()) {
    return &entries_[same->second];
  }
  const auto namesake = by_path_.find(case_key(id, KnownBy::path));
  if (namesake == by_path_.end()) return find_unmarked_auto(*this, id);
  const Entry& entry = entries_[namesake->second];
  return id.instance.digest.empty() || entry.id.instance.digest.empty() ? &entry : nullptr;
}

template <class Entry>
void CaseList<Entry>::put(Entry entry) {
  const Entry* same = find(entry.asked());
  place(same, std::move(entry));
}

template <class Entry>
void CaseList<Entry>::renew(Entry entry) {
  const Entry* same = find(entry.asked());
  const auto namesake = by_path_.find(case_key(entry.asked(), KnownBy::path));
  if (same == nullptr && namesake != by_path_.end()) same = &entries_[namesake->second];
  place(same, std::move(entry));
}

template <class Entry>
void CaseList<Entry>::place(const Entry* replaced, Entry entry) {
  const std::size_t at = replaced != nullptr ? replaced - entries_.data() : entries_.size();
  if (replaced != nullptr) {
    by_content_.erase(case_key(replaced->asked()));
    by_path_.erase(case_key(replaced->asked(), KnownBy::path));
  }
  by_content_[case_key(entry.asked())] = by_path_[case_key(entry.asked(), KnownBy::path)] = at;
  if (entry.stored.empty()) entry.stored = to_text(Fields::write(entry));
  entries_.resize(std::max(entries_.size(), at + 1));
  entries_[at] = std::move(entry);
}

template class CaseList<Record>;
template class CaseList<Solve>;

ResultFile::ResultFile(std::filesystem::path path, Context context, std::string experiment)
    : path_(std::move(path)), context_(std::move(context)), experiment_(std::move(experiment)) {
  check_result_output(path_, Results::Kind::sweep);
}

void ResultFile::absorb(const Results& other) {
  absorb_entries(other.records, other.context, context_, records);
  absorb_entries(other.solves, other.context, context_, solves);
}

void ResultFile::save() const {
  write_atomically(path_, [&](std::ostream& out) {
    out << "{\n\"schema_version\": " << kSchemaVersion;
    out << ",\n\"context\": " << to_text(as_stored(context_), 1);
    if (!experiment_.empty()) out << ",\n\"experiment\": " << to_text(experiment_);
    write_entries(out, "records", records);
    if (!solves.all().empty()) write_entries(out, "solves", solves);
    out << "\n}\n";
  });
}

}  // namespace bqbench
