find_package(GTest QUIET)
bqbench_require(GTest_FOUND GoogleTest "libgtest-dev libgmock-dev")
bqbench_find_library(rapidcheck rapidcheck.h rapidcheck)
bqbench_require(rapidcheck_FOUND RapidCheck librapidcheck-dev)
bqbench_find_library(glpk glpk.h glpk)
bqbench_require(glpk_FOUND GLPK libglpk-dev)

# One thread a rank, and a fixed seed for RapidCheck.
file(STRINGS support/local_mpi.env local_mpi REGEX "^[^#]")
set(test_environment
  ${local_mpi} OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 "RC_PARAMS=seed=1 max_success=40"
  # GCC 12's leak checker can misread the thread-local storage of a loaded plug-in, and crash.
  ASAN_OPTIONS=intercept_tls_get_addr=0
  "LSAN_OPTIONS=suppressions='${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.supp':print_suppressions=0")
execute_process(COMMAND id -u OUTPUT_VARIABLE user_id OUTPUT_STRIP_TRAILING_WHITESPACE)
if(user_id STREQUAL "0")
  list(APPEND test_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
endif()

add_library(test_support STATIC support/main.cpp)
target_link_libraries(test_support PUBLIC
  bqbench_conformance bqbench::generators GTest::gmock GTest::gtest bqbench_dep::rapidcheck)
target_compile_definitions(test_support PUBLIC "BQBENCH_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")
# Tests spend their time in the libraries, so optimizing their own code only slows the build.
target_compile_options(test_support PUBLIC -O0)

add_custom_target(unit_tests)

# Builds FOLDER/*.cpp into one program. Suites named Parallel* also run on each count of RANKS.
function(bqbench_add_tests folder)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "RANKS;LIBRARIES")
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  string(REPLACE "/" "_" name "test_${folder}")
  add_executable(${name} ${sources})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  target_link_libraries(${name} PRIVATE test_support ${arg_LIBRARIES})
  bqbench_unite_folders(${name})
  add_dependencies(unit_tests ${name})
  add_test(NAME ${folder} COMMAND ${name})
  set_tests_properties(${folder} PROPERTIES
    LABELS serial ENVIRONMENT "${test_environment}" TIMEOUT 900)
  if(BQBENCH_SANITIZE AND arg_RANKS)
    set(arg_RANKS 2)  # more ranks than cores are slow under the sanitizers
  endif()
  foreach(ranks IN LISTS arg_RANKS)
    add_test(NAME ${folder}.${ranks}-ranks
      COMMAND ${MPIEXEC_EXECUTABLE} -n ${ranks} ${CMAKE_CROSSCOMPILING_EMULATOR}
        $<TARGET_FILE:${name}> --gtest_filter=Parallel*)
    set_tests_properties(${folder}.${ranks}-ranks PROPERTIES
      LABELS parallel ENVIRONMENT "${test_environment}" PROCESSORS 2 TIMEOUT 900)
  endforeach()
endfunction()

bqbench_add_tests(solvers/model RANKS 2 3 5 8)
bqbench_add_tests(generators/random RANKS 3)
bqbench_add_tests(generators/models RANKS 3)
bqbench_add_tests(experiments LIBRARIES bqbench_experiments)
bqbench_add_tests(solvers/backends RANKS 2 3 5 8 LIBRARIES PkgConfig::hwy)
bqbench_add_tests(solvers/backends/simd RANKS 3)
bqbench_add_tests(solvers/backends/qr RANKS 2 5 LIBRARIES PkgConfig::hwy)
bqbench_add_tests(solvers/backends/sparse RANKS 2 3 5 LIBRARIES PkgConfig::hwy fmt::fmt)
bqbench_add_tests(solvers/ipm RANKS 2 3 LIBRARIES PkgConfig::hwy)
bqbench_add_tests(solvers/ipm/verdicts RANKS 2 LIBRARIES bqbench_dep::glpk)
bqbench_add_tests(solvers/backends/rivals RANKS 3)
bqbench_add_tests(generators/text LIBRARIES fmt::fmt ZLIB::ZLIB)
bqbench_add_tests(generators/matrix_market RANKS 3 LIBRARIES fmt::fmt)
bqbench_add_tests(generators/smps RANKS 3 LIBRARIES fmt::fmt)
bqbench_add_tests(generators/plain)
bqbench_add_tests(generators/structure RANKS 3)
bqbench_add_tests(experiments/regression LIBRARIES bqbench_experiments)
bqbench_add_tests(fuzz)
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  add_subdirectory(fuzz/libfuzzer)
endif()

add_library(faulty_backends MODULE support/faulty_backends.cpp)
target_link_libraries(faulty_backends PRIVATE bqbench::solvers)
add_library(test_check_plugin MODULE cli/check_plugin.cpp)
target_link_libraries(test_check_plugin PRIVATE bqbench::solvers)
add_subdirectory(../docs/examples examples)

# Only Clang links these, but any compiler can check them.
add_library(fuzz_entry_points OBJECT fuzz/libfuzzer/entry.cpp fuzz/libfuzzer/mutator.cpp)
target_include_directories(fuzz_entry_points PRIVATE "${PROJECT_SOURCE_DIR}")

# The first python3 on PATH may be one that does not see the system's packages.
foreach(candidate python3 /usr/bin/python3)
  execute_process(COMMAND ${candidate} -c "import pytest, jsonschema, matplotlib, scipy"
    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(status EQUAL 0)
    set(python ${candidate})
    break()
  endif()
endforeach()
if(NOT python)
  message(WARNING "The Python tests will fail without python3-pytest, python3-jsonschema, "
    "python3-matplotlib and python3-scipy")
  set(python python3)
endif()

# The program must set up MPI by itself, so these get none of the variables above.
set(python_environment
  "BQBENCH=$<TARGET_FILE:bqbench>" "BQBENCH_BUILD=${PROJECT_BINARY_DIR}"
  "BQBENCH_FAULTY=$<TARGET_FILE:faulty_backends>" PYTHONDONTWRITEBYTECODE=1)
file(GLOB python_tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
  cli/test_*.py project/test_*.py)
if(TARGET bqbench_python)
  list(APPEND python_tests python)
endif()
foreach(test plots ${python_tests})
  add_test(NAME ${test} WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    COMMAND ${python} -m pytest -q -rs -p no:cacheprovider ${test})
  set_tests_properties(${test} PROPERTIES
    LABELS python ENVIRONMENT "${python_environment}" TIMEOUT 900)
endforeach()
