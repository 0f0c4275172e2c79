#include "solvers/parallel/communicator.hpp"

#include <algorithm>
#include <exception>
#include <new>
#include <numeric>

#include "solvers/model/errors.hpp"
#include "solvers/parallel/mpi.hpp"
#include "solvers/parallel/tally.hpp"
#include "solvers/parallel/traffic.hpp"

namespace bqbench {
namespace {

constexpr int kTag = 0;

/// A meeting is a collective that no rank leaves before all have come.
enum class Kind { point_to_point, collective, meeting };

int count_of(std::span<const double> values) {
  return static_cast<int>(values.size());
}

/// The first letter carries the exception's type across ranks.
std::string encode_failure(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const InputError& error) {
    return std::string("I") + error.what();
  } catch (const std::bad_alloc&) {
    return "M";
  } catch (const std::exception& error) {
    return std::string("R") + error.what();
  }
}

[[noreturn]] void throw_encoded(const std::string& failure) {
  if (failure.front() == 'I') throw InputError(failure.substr(1));
  if (failure.front() == 'M') throw std::bad_alloc();
  throw std::runtime_error(failure.substr(1));
}

// NOLINTNEXTLINE(readability-non-const-parameter): MPI's signature
void merge_tallies(void* from, void* into, int* count, MPI_Datatype* /*type*/) {
  for (int i = 0; i < *count; ++i) {
    const Tally& more = static_cast<const Tally*>(from)[i];
    Tally& tally = static_cast<Tally*>(into)[i];
    for (std::size_t k = 0; k < Tally::kMost; ++k) {
      tally.sums[k] += more.sums[k];
      tally.maxima[k] = std::max(tally.maxima[k], more.maxima[k]);
    }
  }
}

}  // namespace

struct Communicator::State {
  explicit State(MPI_Comm original) {
    MPI_Comm_dup(original, &comm);
    MPI_Type_contiguous(2 * Tally::kMost, MPI_DOUBLE, &tally_type);
    MPI_Type_commit(&tally_type);
    MPI_Op_create(merge_tallies, 1, &tally_merge);
  }
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized != 0) return;
    MPI_Op_free(&tally_merge);
    MPI_Type_free(&tally_type);
    MPI_Comm_free(&comm);
  }

  std::span<double> inbox_for(std::size_t count) {
    if (inbox.size() < count) inbox.resize(count);
    received_bytes += count * sizeof(double);
    note(count * sizeof(double));
    return {inbox.data(), count};
  }
  void note(std::size_t bytes, int messages = 1) {
    traffic.messages += messages;
    traffic.bytes += bytes;
  }

  /// Every call that may wait for another rank goes through here.
  template <class Call>
  void wait(Kind kind, Call call) {
    if (observer != nullptr) observer->wait_begins();
    call();
    if (kind != Kind::point_to_point) ++traffic.collectives;
    if (observer != nullptr) observer->wait_ends(kind == Kind::meeting);
  }
  void reduce(std::span<double> values, MPI_Op op) {
    wait(Kind::meeting, [&] {
      MPI_Allreduce(MPI_IN_PLACE, values.data(), count_of(values), MPI_DOUBLE, op, comm);
    });
    note(values.size_bytes());
  }

  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Datatype tally_type = MPI_DATATYPE_NULL;
  MPI_Op tally_merge = MPI_OP_NULL;
  MessageObserver* observer = nullptr;
  std::vector<double> inbox;
  std::uint64_t received_bytes = 0;
  Traffic traffic;
};

struct MpiAccess {
  static Communicator wrap(MPI_Comm comm) {
    Communicator result;
    result.state_ = std::make_shared<Communicator::State>(comm);
    MPI_Comm_rank(comm, &result.rank_);
    MPI_Comm_size(comm, &result.size_);
    return result;
  }
  static MPI_Comm unwrap(const Communicator& comm) {
    return comm.state_ ? comm.state_->comm : MPI_COMM_SELF;
  }
  static Traffic traffic(const Communicator& comm) {
    return comm.state_ ? comm.state_->traffic : Traffic();
  }
  static Communicator::State* state(const Communicator& comm) { return comm.state_.get(); }
};

void Tally::combine(const Communicator& comm) {
  if (comm.size() == 1) return;
  auto* state = MpiAccess::state(comm);
  state->wait(Kind::meeting, [&] {
    MPI_Allreduce(MPI_IN_PLACE, this, 1, state->tally_type, state->tally_merge, state->comm);
  });
  state->note(sizeof(Tally));
}

void note_collective(const Communicator& comm) {
  if (auto* state = MpiAccess::state(comm)) ++state->traffic.collectives;
}

void observe_messages(const Communicator& comm, MessageObserver* observer) {
  if (auto* state = MpiAccess::state(comm)) state->observer = observer;
}

Traffic traffic_of(const Communicator& comm) {
  return MpiAccess::traffic(comm);
}

Communicator from_mpi(MPI_Comm comm) {
  return MpiAccess::wrap(comm);
}

MPI_Comm to_mpi(const Communicator& comm) {
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0) throw InputError("this back-end needs MPI: call MPI_Init first");
  return MpiAccess::unwrap(comm);
}

void Communicator::sum(std::span<double> values) const {
  if (size_ > 1) state_->reduce(values, MPI_SUM);
}

void Communicator::max(std::span<double> values) const {
  if (size_ > 1) state_->reduce(values, MPI_MAX);
}

double Communicator::sum(double value) const {
  sum(std::span(&value, 1));
  return value;
}

double Communicator::max(double value) const {
  max(std::span(&value, 1));
  return value;
}

double Communicator::sum_before(double value) const {
  if (size_ == 1) return 0;
  double before = 0;
  state_->wait(Kind::collective,
               [&] { MPI_Exscan(&value, &before, 1, MPI_DOUBLE, MPI_SUM, state_->comm); });
  state_->note(sizeof(value));
  return rank_ == 0 ? 0 : before;
}

void Communicator::barrier() const {
  if (size_ == 1) return;
  state_->wait(Kind::meeting, [&] { MPI_Barrier(state_->comm); });
  state_->note(0);
}

void Communicator::broadcast(std::string& text, int root) const {
  if (size_ == 1) return;
  int length = static_cast<int>(text.size());
  state_->wait(Kind::collective, [&] { MPI_Bcast(&length, 1, MPI_INT, root, state_->comm); });
  text.resize(length);
  state_->wait(Kind::collective,
               [&] { MPI_Bcast(text.data(), length, MPI_CHAR, root, state_->comm); });
  state_->note(text.size());
}

std::vector<double> Communicator::gather(std::span<const double> values) const {
  if (size_ == 1) return {values.begin(), values.end()};
  const int count = count_of(values);
  std::vector<int> counts(rank_ == 0 ? size_ : 0);
  state_->wait(Kind::collective,
               [&] { MPI_Gather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, state_->comm); });
  std::vector<int> starts(counts.size() + 1);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  std::vector<double> all(starts.back());
  state_->wait(Kind::collective, [&] {
    MPI_Gatherv(values.data(), count, MPI_DOUBLE, all.data(), counts.data(), starts.data(),
                MPI_DOUBLE, 0, state_->comm);
  });
  if (rank_ == 0) state_->note((all.size() - values.size()) * sizeof(double), size_ - 1);
  return all;
}

void Communicator::agree(const std::function<void()>& step) const {
  if (size_ == 1) return step();
  std::string failure;
  try {
    step();
  } catch (const std::exception&) {
    failure = encode_failure(std::current_exception());
  }
  const int first_failed = static_cast<int>(min(failure.empty() ? size_ : rank_));
  if (first_failed == size_) return;
  broadcast(failure, first_failed);
  throw_encoded(failure);
}

void Communicator::send(std::span<const double> values, int to) const {
  state_->wait(Kind::point_to_point, [&] {
    MPI_Send(values.data(), count_of(values), MPI_DOUBLE, to, kTag, state_->comm);
  });
}

std::span<double> Communicator::receive(std::size_t count, int from) const {
  const std::span<double> inbox = state_->inbox_for(count);
  state_->wait(Kind::point_to_point, [&] {
    MPI_Recv(inbox.data(), count_of(inbox), MPI_DOUBLE, from, kTag, state_->comm,
             MPI_STATUS_IGNORE);
  });
  return inbox;
}

std::span<double> Communicator::exchange(std::span<const double> values, int peer) const {
  return exchange_for(values, values.size(), peer);
}

std::span<double> Communicator::exchange_for(std::span<const double> values, std::size_t count,
                                             int peer) const {
  const std::span<double> inbox = state_->inbox_for(count);
  state_->wait(Kind::point_to_point, [&] {
    MPI_Sendrecv(values.data(), count_of(values), MPI_DOUBLE, peer, kTag, inbox.data(),
                 count_of(inbox), MPI_DOUBLE, peer, kTag, state_->comm, MPI_STATUS_IGNORE);
  });
  return inbox;
}

void Communicator::reserve(std::size_t count) const {
  if (state_ && state_->inbox.size() < count) state_->inbox.resize(count);
}

std::uint64_t Communicator::received_bytes() const {
  return state_ ? state_->received_bytes : 0;
}

}  // namespace bqbench
