file(GLOB_RECURSE portable_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER portable_sources EXCLUDE REGEX "/backends/rivals/([^/]*|(scalapack|suitesparse)/[^/]*)$")

# Only these two files depend on which MPI and which rivals are linked. The simulated worker
# compiles them again and reuses every other object file.
set(linkage_sources
  "${CMAKE_CURRENT_SOURCE_DIR}/parallel/communicator.cpp"
  "${CMAKE_CURRENT_SOURCE_DIR}/backends/builtin.cpp")
list(REMOVE_ITEM portable_sources ${linkage_sources})
set(BQBENCH_LINKAGE_SOURCES ${linkage_sources} PARENT_SCOPE)

# The kernels unroll what they must by hand; -O3 would only double the time to compile them.
set_source_files_properties(linalg/tiles/kernels.cpp backends/qr/kernels.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)

add_library(bqbench_solver_objects OBJECT ${portable_sources})
target_include_directories(bqbench_solver_objects PUBLIC "${PROJECT_SOURCE_DIR}")
target_include_directories(bqbench_solver_objects SYSTEM PUBLIC "${LAPACK_INCLUDE_DIR}")
target_link_libraries(bqbench_solver_objects
  PUBLIC fmt::fmt PkgConfig::openblas PkgConfig::hwy bqbench_dep::camd bqbench_dep::cxsparse
    bqbench_dep::metis)

bqbench_unite_folders(bqbench_solver_objects)

set_source_files_properties(ipm/kernels/kernels.cpp PROPERTIES
  COMPILE_OPTIONS "-ffp-contract=off;$<$<CONFIG:Release>:-O2>")

add_library(bqbench_solvers SHARED ${linkage_sources})
add_library(bqbench::solvers ALIAS bqbench_solvers)
target_compile_features(bqbench_solvers PUBLIC cxx_std_20)
target_include_directories(bqbench_solvers PUBLIC
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/bqbench>")
target_link_libraries(bqbench_solvers PUBLIC MPI::MPI_CXX PRIVATE bqbench_solver_objects)

# Further arguments are the files under backends/rivals that need this library.
function(bqbench_add_rivals package library)
  if(BQBENCH_PEERS AND ${package}_FOUND)
    list(TRANSFORM ARGN REPLACE ".+" "backends/rivals/\\0.cpp")
    file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
    string(TOUPPER ${package} name)
    target_sources(bqbench_solvers PRIVATE ${sources})
    target_compile_definitions(bqbench_solvers PRIVATE BQBENCH_WITH_${name})
    target_link_libraries(bqbench_solvers PRIVATE ${library})
  endif()
endfunction()

bqbench_add_rivals(scalapack PkgConfig::scalapack scalapack/*)
bqbench_add_rivals(cholmod bqbench_dep::cholmod suitesparse/* cholmod* split schur dual pcg)
bqbench_add_rivals(mumps bqbench_dep::mumps mumps)
bqbench_unite_folders(bqbench_solvers)
