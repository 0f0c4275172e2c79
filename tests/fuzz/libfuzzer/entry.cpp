#include <cstddef>
#include <cstdint>

#include "tests/fuzz/readers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
#ifdef BQBENCH_FUZZ_smps
  bqbench::fuzz::read_as_smps(input);
#elif defined(BQBENCH_FUZZ_plain)
  bqbench::fuzz::read_as_plain(input);
#else
  bqbench::fuzz::read_as_instance(input);
#endif
  return 0;
}
