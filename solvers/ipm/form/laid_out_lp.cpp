#include "solvers/ipm/form/laid_out_lp.hpp"

#include <algorithm>

namespace bqbench::ipm {
namespace {

/// Adds the entries [first, last) of a batch that begins at `start`, and whose weights and shares
/// are those of `lanes`.
void extend(std::vector<Segment>& segments, const Segment& lanes, std::size_t start, Segment more) {
  for (std::size_t k = 0; k < kMostLanes; ++k) {
    more.weight[k] = lanes.weight[(more.column - start + k) % kMostLanes];
    more.share[k] = lanes.share[(more.column - start + k) % kMostLanes];
  }
  if (!segments.empty()) {
    Segment& last = segments.back();
    const std::size_t length = last.last - last.first;
    bool continues =
        last.last == more.first && last.column + length == more.column && last.sign == more.sign;
    for (std::size_t k = 0; k < kMostLanes && continues; ++k) {
      continues = last.weight[(length + k) % kMostLanes] == more.weight[k] &&
                  last.share[(length + k) % kMostLanes] == more.share[k];
    }
    if (continues) {
      last.last = more.last;
      return;
    }
  }
  if (more.last > more.first) segments.push_back(more);
}

/// Calls `visit(first, last)` for each run of entries that meet `test`.
template <class Test, class Visit>
void for_each_run(std::size_t first, std::size_t last, Test test, Visit visit) {
  while (first < last) {
    std::size_t end = first;
    while (end < last && test(end)) ++end;
    if (end > first) visit(first, end);
    first = end + 1;
  }
}

/// Makes the shapes of chunks, and the values of their bounds.
class ShapeMaker {
 public:
  ShapeMaker(const Problem& problem, const StandardForm& form, LaidOutLp& lp)
      : problem_(problem),
        form_(form),
        lp_(lp),
        lower_(lp.layout.largest_chunk(Axis::columns)),
        upper_(lower_) {}

  const ChunkShape& make(std::size_t k) {
    const Chunk& chunk = lp_.layout.chunks()[k];
    for (auto* segments :
         {&shape_.rows, &shape_.columns, &shape_.pairs, &shape_.free, &shape_.bounds})
      segments->clear();
    shape_.squares.resize(chunk.columns);
    first_value_ = lp_.values.size();
    const std::size_t width = chunk.lanes;
    for (std::size_t slot = 0, row = 0, column = 0; slot < chunk.nodes.size(); slot += width) {
      Segment lanes;
      for (std::size_t lane = 0; lane < width; ++lane) {
        const int index = chunk.node_in(slot + lane);
        const Node& node = form_.tree.node(index);
        form_.write_node(problem_, index,
                         {lp_.b.data() + lp_.first_row(k) + row + lane,
                          lp_.c.data() + lp_.first_column(k) + column + lane,
                          lower_.data() + column + lane, upper_.data() + column + lane, width});
        write_squares(node.a, column + lane, width);
        for (std::size_t again = lane; again < kMostLanes; again += width) {
          lanes.weight[again] = form_.weights[index];
          lanes.share[again] = node.owned && chunk.nodes[slot + lane] != Chunk::kFiller ? 1 : 0;
        }
      }
      const Node& node = form_.tree.node(chunk.nodes[slot]);
      extend(shape_.rows, lanes, row,
             {.first = row, .last = row + width * node.rows(), .column = row});
      add_columns(lanes, column, column + width * node.columns());
      row += width * node.rows();
      column += width * node.columns();
    }
    return shape_;
  }

 private:
  void write_squares(const Block& a, std::size_t first, std::size_t stride) {
    if (a.values().data() != squared_ || std::ssize(squares_) != a.columns()) {
      squared_ = a.values().data();
      squares_.assign(a.columns(), 0);
      a.for_each([&](int /*row*/, int j, double value) { squares_[j] += value * value; });
    }
    for (std::size_t j = 0; j < squares_.size(); ++j)
      shape_.squares[first + j * stride] = squares_[j];
  }

  void add_columns(const Segment& lanes, std::size_t start, std::size_t end) {
    const auto add_to = [&](std::vector<Segment>& segments) {
      return [&](std::size_t first, std::size_t last) {
        extend(segments, lanes, start, {.first = first, .last = last, .column = first});
      };
    };
    const auto add_bounds = [&](const std::vector<double>& bound, double sign) {
      return [&, sign](std::size_t first, std::size_t last) {
        const std::size_t own = lp_.values.size() - first_value_;
        extend(shape_.bounds, lanes, start,
               {.first = own, .last = own + last - first, .column = first, .sign = sign});
        for (std::size_t j = first; j < last; ++j) lp_.values.push_back(sign * bound[j]);
      };
    };
    add_to(shape_.columns)(start, end);
    for_each_run(
        start, end, [&](std::size_t j) { return lower_[j] == 0; }, add_to(shape_.pairs));
    for_each_run(
        start, end, [&](std::size_t j) { return upper_[j] < kInfinity; }, add_bounds(upper_, 1));
    for_each_run(
        start, end, [&](std::size_t j) { return lower_[j] != 0; },
        [&](std::size_t first, std::size_t last) {
          add_to(shape_.free)(first, last);
          for_each_run(
              first, last, [&](std::size_t j) { return lower_[j] > -kInfinity; },
              add_bounds(lower_, -1));
        });
  }

  const Problem& problem_;
  const StandardForm& form_;
  LaidOutLp& lp_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  ChunkShape shape_;
  std::size_t first_value_ = 0;
  const double* squared_ = nullptr;  // adjacent nodes often share a block
  std::vector<double> squares_;
};

}  // namespace

LaidOutLp::LaidOutLp(const Problem& problem, const StandardForm& form,
                     std::span<const Chunk> chunks)
    : kernels(kernels_for(form.tree.comm())),
      layout(form.tree, chunks),
      a(layout, kernels),
      constant(form.constant),
      b(layout.size(Axis::rows)),
      c(layout.size(Axis::columns)) {
  ShapeMaker maker(problem, form, *this);
  for (std::size_t k = 0; k < layout.chunks().size(); ++k) {
    const ChunkShape& shape = maker.make(k);
    if (shapes_.empty() || shapes_.back() != shape) shapes_.push_back(shape);
    shape_of_.push_back(shapes_.size() - 1);
    bound_start_.push_back(values.size());
  }
}

}  // namespace bqbench::ipm
