#include "solvers/backends/rivals/suitesparse/session.hpp"

#include <fmt/format.h>

#include <new>
#include <stdexcept>

#include "solvers/model/errors.hpp"

// Null unless CHOLMOD brought OpenMP along.
extern "C" {
[[gnu::weak]] int omp_get_max_active_levels();
[[gnu::weak]] void omp_set_max_active_levels(int levels);
}

namespace bqbench {
namespace {

/// The supernodal code asks for four threads, whatever OMP_NUM_THREADS says.
class WithoutOpenMp {
 public:
  WithoutOpenMp() {
    if (omp_get_max_active_levels == nullptr) return;
    levels_ = omp_get_max_active_levels();
    omp_set_max_active_levels(0);
  }
  WithoutOpenMp(const WithoutOpenMp&) = delete;
  WithoutOpenMp& operator=(const WithoutOpenMp&) = delete;
  ~WithoutOpenMp() {
    if (levels_ > 0) omp_set_max_active_levels(levels_);
  }

 private:
  int levels_ = 0;
};

}  // namespace

CholmodSession::CholmodSession() {
  cholmod_start(&common_);
  common_.print = 0;
}

CholmodSession::~CholmodSession() {
  for (cholmod_dense** dense : {&solution_, &workspace_y_, &workspace_e_}) {
    cholmod_free_dense(dense, &common_);
  }
  cholmod_free_factor(&factor_, &common_);
  cholmod_free_sparse(&matrix_, &common_);
  cholmod_finish(&common_);
}

void CholmodSession::check(bool succeeded) const {
  if (succeeded) return;
  if (common_.status == CHOLMOD_OUT_OF_MEMORY) throw std::bad_alloc();
  if (common_.status == CHOLMOD_TOO_LARGE) {
    throw InputError("CHOLMOD's factor would have over 2^31 entries");
  }
  throw std::runtime_error(fmt::format("CHOLMOD failed with status {}", common_.status));
}

std::span<const int> CholmodSession::column_starts() const {
  return {static_cast<const int*>(matrix_->p), matrix_->ncol + 1};
}

std::span<double> CholmodSession::values() const {
  return {static_cast<double*>(matrix_->x), static_cast<std::size_t>(column_starts().back())};
}

std::span<const int> CholmodSession::order() const {
  return {static_cast<const int*>(factor_->Perm), factor_->n};
}

void CholmodSession::set_matrix(int rows, int columns, Stored stored, std::span<int> row,
                                std::span<int> column, std::span<double> value) {
  cholmod_triplet entries{};
  entries.nrow = rows;
  entries.ncol = columns;
  entries.nzmax = entries.nnz = value.size();
  entries.i = row.data();
  entries.j = column.data();
  entries.x = value.data();
  entries.stype = static_cast<int>(stored);
  entries.itype = CHOLMOD_INT;
  entries.xtype = CHOLMOD_REAL;
  entries.dtype = CHOLMOD_DOUBLE;
  cholmod_free_sparse(&matrix_, &common_);
  matrix_ = value.empty() ? cholmod_spzeros(rows, columns, 0, CHOLMOD_REAL, &common_)
                          : cholmod_triplet_to_sparse(&entries, 0, &common_);
  check(matrix_ != nullptr);
}

std::vector<int> CholmodSession::order_by_groups(std::span<int> group) {
  std::vector<int> order(group.size());
  check(cholmod_camd(matrix_, nullptr, 0, group.data(), order.data(), &common_) != 0);
  return order;
}

std::string CholmodSession::analyze(std::span<const int> orderings, std::span<int> given) {
  common_.nmethods = static_cast<int>(orderings.size());
  for (std::size_t i = 0; i < orderings.size(); ++i) common_.method[i].ordering = orderings[i];
  cholmod_free_factor(&factor_, &common_);
  factor_ = cholmod_analyze_p(matrix_, given.data(), nullptr, 0, &common_);
  check(factor_ != nullptr);
  if (factor_->ordering == CHOLMOD_AMD) return "AMD";
  return factor_->ordering == CHOLMOD_METIS ? "METIS" : "leaves-first";
}

std::vector<int> CholmodSession::renumber(std::span<int> row, std::span<int> column) const {
  std::vector<int> place(order().size());
  for (int k = 0; k < std::ssize(place); ++k) place[order()[k]] = k;
  for (int& index : row) index = place[index];
  for (int& index : column) index = place[index];
  return {order().begin(), order().end()};
}

void CholmodSession::analyze_in_order() {
  common_.postorder = 0;
  analyze(std::vector{CHOLMOD_NATURAL});
}

std::string CholmodSession::method() const {
  return factor_ != nullptr && factor_->is_super != 0 ? "supernodal" : "simplicial";
}

bool CholmodSession::factorize() {
  const WithoutOpenMp one_thread;
  check(cholmod_factorize(matrix_, factor_, &common_) != 0);
  return factor_->minor == factor_->n;
}

std::span<const double> CholmodSession::solve(std::span<const double> b) {
  if (b.empty()) return {};
  cholmod_dense view{};
  view.nrow = view.d = factor_->n;
  view.ncol = b.size() / factor_->n;
  view.nzmax = b.size();
  view.x = const_cast<double*>(b.data());
  view.xtype = CHOLMOD_REAL;
  view.dtype = CHOLMOD_DOUBLE;
  check(cholmod_solve2(CHOLMOD_A, factor_, &view, nullptr, &solution_, nullptr, &workspace_y_,
                       &workspace_e_, &common_) != 0);
  return {static_cast<const double*>(solution_->x), b.size()};
}

}  // namespace bqbench
