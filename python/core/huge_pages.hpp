#pragma once

#include <malloc.h>
#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <vector>

namespace bqbench::python {

/// Faults on small pages can take a third of a solve. The program has glibc put its heap on huge
/// pages, but that is a setting of a whole process. So this leaves a free stretch in the heap,
/// marked for huge pages, from which malloc serves the solve. It is only a hint, and touches few
/// pages.
class HugePageStretch {
 public:
  explicit HugePageStretch(double bytes) : large_(bytes > 8.0 * kPiece) {
    if (bytes < kPiece / 4.0) return;
    // Once it has freed a mapped block, glibc takes blocks up to that size from the heap.
    void* volatile mapped = std::malloc(kPiece + kPage);
    std::free(mapped);
    std::vector<void*> pieces(static_cast<std::size_t>(bytes / kPiece) + 1);
    for (void*& piece : pieces) {
      piece = std::malloc(kPiece);
      if (piece == nullptr) break;
      const std::size_t before = reinterpret_cast<std::uintptr_t>(piece) % kPage;
      madvise(static_cast<char*>(piece) - before, kPiece, MADV_HUGEPAGE);
    }
    end_ = std::malloc(kPiece);
    for (void* piece : pieces) std::free(piece);
  }
  HugePageStretch(const HugePageStretch&) = delete;
  HugePageStretch& operator=(const HugePageStretch&) = delete;
  ~HugePageStretch() {
    std::free(end_);
    if (large_) malloc_trim(0);  // or a result that lies high in the heap would keep all below it
  }

 private:
  static constexpr std::size_t kPage = 4096;
  static constexpr std::size_t kPiece = std::size_t{30} << 20;  // glibc maps all from 32 MiB on

  bool large_;
  void* volatile end_ = nullptr;  // keeps glibc from returning the stretch to the system
};

}  // namespace bqbench::python
