#include "generators/smps/stoch_file.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <map>
#include <optional>
#include <unordered_map>
#include <utility>

#include "generators/smps/claims.hpp"
#include "generators/smps/ending.hpp"
#include "generators/smps/probabilities.hpp"

namespace bqbench::smps {
namespace {

class StochParser {
 public:
  StochParser(Records& records, Core& core, const Periods& periods, const MemoryLimit& memory)
      : records_(records),
        at_(records.lines()),
        core_(core),
        periods_(periods),
        entries_(core, periods, records),
        ending_(records, periods.count()),
        memory_(memory),
        spare_bytes_(memory.room() / 4),  // the tree made from them needs the rest
        result_{ScenarioTree(periods.count())} {}

  Randomness parse() {
    bool after_header = false;
    while (records_.next()) {
      after_header = records_.at_header();
      read_record(records_.fields());
    }
    close_group();
    ending_.check(after_header);
    return finish();
  }

 private:
  static constexpr int kScenarios = -1;  // in place of a distribution's index

  /// The outcome or scenario whose entries are being read.
  struct Group {
    int distribution;
    double probability;
    int parent;
    int branch;
  };

  void read_record(Fields fields) {
    if (records_.at_header()) {
      close_group();
      read_header(fields);
    } else if (records_.section() == "INDEP") {
      read_independent(fields);
    } else if (records_.section() == "BLOCKS" && entries_.has_code(fields, "BL")) {
      open_outcome(records_.without_extras(4));
    } else if (records_.section() == "SCENARIOS" && entries_.has_code(fields, "SC")) {
      open_scenario(records_.without_extras(5));
    } else {
      records_.expect(group_.has_value(), "a section header, or a BL or SC record");
      const std::size_t known = changes_.size();
      entries_.read_all(fields, operation_, changes_);
      if (changes_.size() > known) ending_.see_value(changes_.back().slot);
      for (std::size_t i = known; i < changes_.size(); ++i) check_entry(changes_[i]);
    }
  }

  void read_header(Fields fields) {
    if (records_.section() == "STOCH" || records_.section() == "NAME") return;
    operation_ = Operation::replace;
    independent_of_slot_.clear();
    for (const std::string_view field : fields.subspan(1)) {
      const std::string word = upper_case(field);
      if (word == "ADD") {
        operation_ = Operation::add;
      } else if (word == "MULTIPLY") {
        operation_ = Operation::multiply;
      } else if (word != "DISCRETE" && word != "REPLACE" && !parse_real(word)) {
        at_.fail("{} {} is not supported; only DISCRETE is, with REPLACE, ADD or MULTIPLY",
                 records_.section(), printable(word.substr(0, 40)));
      }
    }
  }

  /// A period and a probability. Files swap them, or leave the period out.
  struct Chance {
    std::string_view period;
    std::string_view probability;
  };
  static Chance chance_of(std::string_view period, std::string_view probability) {
    if (!parse_real(probability) && parse_real(period)) return {probability, period};
    return {period, probability};
  }

  /// -1 for a name that is unknown, or left out.
  [[nodiscard]] int find_period(std::string_view name) const {
    const int period = periods_.find(name);
    if (period < 0 && !name.empty() && periods_.lacks_endata) {
      at_.fail("unknown period {}; the time file has no ENDATA, so it is cut short", quote(name));
    }
    return period;
  }

  /// With two periods, all becomes known in the second, whatever it is called.
  void note_if_unknown(std::string_view period) {
    if (period.empty() || find_period(period) >= 0) return;
    records_.note_at(at_.line_number(), "unknown period {} is taken for the second, {}",
                     quote(period), quote(periods_.names[1]));
  }

  int add_distribution(std::string name, int stage) {
    result_.distributions.push_back({std::move(name), at_.line_number(), stage});
    sums_.emplace_back();
    return static_cast<int>(sums_.size() - 1);
  }

  // An entry becomes known in its own period, whatever the record says: that is how the published
  // optima of problems with an earlier label were computed.
  void read_independent(Fields fields) {
    Fields rest = entries_.read_first(fields, operation_, changes_);
    const Fields entry = fields.first(fields.size() - rest.size());
    if (rest.size() > 2 && periods_.find(rest[0]) >= 0) {
      rest = records_.without_extras(entry.size() + 2).subspan(entry.size());
    }
    records_.expect(rest.size() == 1 || rest.size() == 2,
                    "a column or RHS, a row, a value, a period and a probability");
    const Chance chance = chance_of(rest.size() == 2 ? rest[0] : "", rest.back());
    if (changes_.empty()) return;
    const int stage = changes_[0].stage;
    const auto [known, is_new] = independent_of_slot_.try_emplace(changes_[0].slot);
    if (is_new) {
      const Fields names = entry.first(entry.size() - (parse_real(entry.back()) ? 1 : 0));
      const std::string name =
          quote(names.size() > 1 ? fmt::format("{} {}", entry[0], names.back()) : entry[0]);
      known->second = add_distribution(name, stage);
      if (periods_.count() == 2 && stage == 1) {
        note_if_unknown(chance.period);
      } else if (!chance.period.empty() && find_period(chance.period) != stage) {
        records_.warn("{} is marked {}, but is taken to become known in its own period, {}", name,
                      quote(chance.period), quote(periods_.names[stage]));
      }
    }
    for (const Change& change : changes_) claim(change, known->second);
    Distribution& distribution = result_.distributions[known->second];
    distribution.probabilities.push_back(sums_[known->second].add(chance.probability, at_));
    distribution.outcomes.push_back(std::exchange(changes_, {}));
  }

  void open_outcome(Fields fields) {
    close_group();
    records_.expect(fields.size() == 3 || fields.size() == 4,
                    "BL, a block's name, a period and a probability");
    const Chance chance = chance_of(fields.size() == 4 ? fields[2] : "", fields.back());
    // One name may serve a block in each period.
    const auto [known, is_new] = blocks_.try_emplace({fields[1], upper_case(chance.period)});
    if (is_new) {
      // Nothing is random in the first period, so that label says as little as none.
      const int label = find_period(chance.period);
      known->second =
          add_distribution("block " + quote(fields[1]), label > 0 ? label : periods_.count());
      if (periods_.count() == 2) {
        note_if_unknown(chance.period);
      } else if (label <= 0 && periods_.count() > 2) {
        records_.warn("block {} names no period after the first; its earliest random entry decides",
                      quote(fields[1]));
      }
    }
    group_ = Group{known->second, sums_[known->second].add(chance.probability, at_),
                   ScenarioTree::kCore, 0};
  }

  void open_scenario(Fields fields) {
    close_group();
    const bool one_branching = periods_.count() == 2;
    records_.expect(fields.size() == 5 || (fields.size() == 4 && one_branching),
                    "SC, a scenario's name, its parent, a probability and a period");
    if (periods_.count() == 1 && scenario_names_.size() > 0) {
      at_.fail("a second scenario needs a second period in the time file");
    }
    const std::string word = upper_case(fields[2]);
    const bool from_core = (word == "ROOT" || word == "'ROOT'" || word == "\"ROOT\"") &&
                           !scenario_names_.contains(fields[2]);
    const int parent =
        from_core ? ScenarioTree::kCore : scenario_names_.require(fields[2], "scenario", at_);
    const Chance chance = chance_of(fields.size() == 5 ? fields[4] : "", fields[3]);
    int branch = 1;
    if (one_branching) {
      note_if_unknown(chance.period);
    } else if (branch = find_period(chance.period); branch < 0) {
      at_.fail("unknown period {}", quote(chance.period));
    }
    if (scenario_names_.add(fields[1], "scenario", at_) == 0) scenarios_line_ = at_.line_number();
    group_ =
        Group{kScenarios, scenario_sum_.add(chance.probability, at_), parent, std::max(1, branch)};
    shared_path_ = result_.scenarios.path(parent);
    shared_path_.resize(std::min<std::size_t>(shared_path_.size(), group_->branch));
  }

  void check_entry(const Change& change) {
    claim(change, group_->distribution);
    if (group_->distribution == kScenarios && change.stage < std::ssize(shared_path_)) {
      check_repeats_shared_value(change);
    }
  }

  [[nodiscard]] const Changes& shared_changes(int stage) const {
    return result_.scenarios.stage(stage)[shared_path_[stage]].changes;
  }

  /// Before it branches, a scenario may only repeat the values that it shares.
  void check_repeats_shared_value(const Change& change) const {
    const double original = core_.values[change.slot];
    const Changes& earlier = shared_changes(change.stage);
    const auto found = std::ranges::lower_bound(earlier, change.slot, {}, &Change::slot);
    const bool changed = found != earlier.end() && found->slot == change.slot;
    const double shared = changed ? found->applied_to(original) : original;
    if (change.applied_to(original) != shared) {
      at_.fail("the scenario branches in {}, so it cannot change a value of {} from {} to {}",
               quote(periods_.names[std::min(group_->branch, periods_.count() - 1)]),
               quote(periods_.names[change.stage]), shared, change.applied_to(original));
    }
  }

  /// A child of ROOT has the core's values, unless an earlier one has changed a node they share.
  void warn_of_borrowed_values() {
    for (int stage = 0; stage < std::ssize(shared_path_); ++stage) {
      for (const Change& shared : shared_changes(stage)) {
        if (shared.is_idle(core_) ||
            std::ranges::binary_search(changes_, shared.place(), {}, &Change::place)) {
          continue;
        }
        records_.warn("scenario {} starts from ROOT, but takes values of {} from an earlier one",
                      quote(scenario_names_[scenario_names_.size() - 1]),
                      quote(periods_.names[stage]));
        return;
      }
    }
  }

  void claim(const Change& change, int distribution) {
    if (const std::optional<int> owner = claims_.add(change, distribution)) {
      at_.fail("this value is already random in {}",
               *owner == kScenarios ? "the scenarios" : result_.distributions[*owner].name);
    }
  }

  void close_group() {
    if (!group_) return;
    // Of two entries for one value, the later counts.
    std::ranges::reverse(changes_);
    std::ranges::stable_sort(changes_, {}, &Change::place);
    const auto repeats =
        std::unique(changes_.begin(), changes_.end(),
                    [](const Change& a, const Change& b) { return a.slot == b.slot; });
    if (repeats != changes_.end()) {
      records_.warn("the entries above give a value twice; the last counts");
      changes_.erase(repeats, changes_.end());
    }
    ending_.see_group(group_->distribution, group_->branch, changes_);

    if (group_->distribution == kScenarios) {
      if (group_->parent == ScenarioTree::kCore) warn_of_borrowed_values();
      spare_bytes_ -=
          result_.scenarios.add(group_->parent, group_->branch, group_->probability, changes_);
    } else {
      Distribution& block = result_.distributions[group_->distribution];
      block.probabilities.push_back(group_->probability);
      block.outcomes.push_back(block.outcomes.empty() ? changes_
                                                      : inherit(block.outcomes[0], changes_));
      spare_bytes_ -= block.outcomes.back().size() * sizeof(Change);
    }
    if (spare_bytes_ < 0) {
      throw TooLarge(at_.error_at(
          at_.line_number(), "the outcomes up to here are too large for " + memory_.describe()));
    }
    changes_.clear();
    group_.reset();
  }

  void settle_stage(Distribution& distribution) {
    const int random = distribution.first_random_stage(core_);
    if (random == 0) {
      throw at_.error_at(distribution.line,
                         distribution.name + " is random in the first period, which has one node");
    }
    if (random < distribution.stage && distribution.stage < periods_.count()) {
      records_.warn_at(
          distribution.line,
          "{} becomes known in {}, the period of its earliest random entry, and not in {}",
          distribution.name, quote(periods_.names[random]),
          quote(periods_.names[distribution.stage]));
    }
    distribution.stage = std::min({distribution.stage, random, periods_.count() - 1});
    if (distribution.stage == 0) {
      distribution.outcomes.resize(1);
      distribution.probabilities = {1};
    }
  }

  Randomness finish() {
    if (scenario_names_.size() == 0) {
      result_.scenarios.add(ScenarioTree::kCore, 1, 1, {});
    } else {
      scenario_sum_.check("the scenarios", scenarios_line_, records_);
    }
    result_.scenarios.normalize();
    for (std::size_t d = 0; d < sums_.size(); ++d) {
      Distribution& distribution = result_.distributions[d];
      sums_[d].check(distribution.name, distribution.line, records_);
      for (double& chance : distribution.probabilities) chance /= sums_[d].total();
      settle_stage(distribution);
    }
    result_.scenario_names = std::move(scenario_names_);
    return std::move(result_);
  }

  Records& records_;
  const LineReader& at_;
  const Core& core_;
  const Periods& periods_;
  EntryParser entries_;
  Ending ending_;
  const MemoryLimit& memory_;
  double spare_bytes_;
  Randomness result_;

  Operation operation_ = Operation::replace;
  std::optional<Group> group_;
  std::vector<Change> changes_;  // of the group
  Claims claims_;
  std::vector<ProbabilitySum> sums_;  // by distribution
  std::unordered_map<int, int> independent_of_slot_;
  std::map<std::pair<std::string_view, std::string>, int> blocks_;  // by name and period
  Names scenario_names_;
  ProbabilitySum scenario_sum_;
  std::vector<int> shared_path_;  // the nodes that exist of the scenario before it branches
  std::size_t scenarios_line_ = 0;
};

}  // namespace

Randomness read_stoch(const std::filesystem::path& file, Core& core, const Periods& periods,
                      const MemoryLimit& memory, Commentary& commentary) {
  Records records(file, {"STOCH", "NAME", "INDEP", "BLOCKS", "SCENARIOS"});
  Randomness randomness{ScenarioTree(0)};
  records.parse_in_any_layout(
      [&] { randomness = StochParser(records, core, periods, memory).parse(); }, commentary);
  return randomness;
}

}  // namespace bqbench::smps
