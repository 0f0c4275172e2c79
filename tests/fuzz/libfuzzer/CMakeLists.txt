# Built on request only. The readers are compiled again, with coverage and sanitizers.
# The targets need the Debian packages clang and libclang-rt-dev:
#
#   CC=clang CXX=clang++ cmake -S . -B build-fuzz
#   cmake --build build-fuzz -j2 --target fuzz-smps fuzz-instance
#   mkdir -p build-fuzz/smps
#   build-fuzz/bin/fuzz-smps build-fuzz/smps tests/fuzz/cases/smps -max_total_time=60
#
# To keep an input as a test, put it in tests/fuzz/cases. Its name starts with bad- if the reader
# must refuse it.
file(GLOB sources CONFIGURE_DEPENDS ../readers.cpp
  "${PROJECT_SOURCE_DIR}/solvers/model/*.cpp"
  "${PROJECT_SOURCE_DIR}/solvers/parallel/*.cpp"
  "${PROJECT_SOURCE_DIR}/generators/text/*.cpp"
  "${PROJECT_SOURCE_DIR}/generators/matrix_market/*.cpp"
  "${PROJECT_SOURCE_DIR}/generators/smps/*.cpp"
  "${PROJECT_SOURCE_DIR}/generators/plain/*.cpp"
  "${PROJECT_SOURCE_DIR}/generators/structure/*.cpp"
  "${PROJECT_SOURCE_DIR}/generators/structure/search/*.cpp")
add_library(fuzzed_readers OBJECT EXCLUDE_FROM_ALL ${sources})
set_target_properties(fuzzed_readers PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
set(sanitize -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(fuzzed_readers PUBLIC ${sanitize} -O1 -g1 -D_GLIBCXX_ASSERTIONS)
target_link_options(fuzzed_readers PUBLIC ${sanitize})
target_include_directories(fuzzed_readers PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(fuzzed_readers
  PUBLIC MPI::MPI_CXX PkgConfig::openblas fmt::fmt nlohmann_json::nlohmann_json ZLIB::ZLIB)

foreach(reader smps plain instance)
  add_executable(fuzz-${reader} EXCLUDE_FROM_ALL entry.cpp mutator.cpp)
  target_compile_definitions(fuzz-${reader} PRIVATE BQBENCH_FUZZ_${reader})
  target_link_libraries(fuzz-${reader} PRIVATE fuzzed_readers)
endforeach()
