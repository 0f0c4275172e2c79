file(GLOB conformance_sources CONFIGURE_DEPENDS conformance/*.cpp)
add_library(bqbench_conformance STATIC ${conformance_sources})
bqbench_unite_folders(bqbench_conformance)
target_include_directories(bqbench_conformance PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(bqbench_conformance PUBLIC fmt::fmt)

add_library(bqbench_hardware STATIC hardware/probes.cpp)
target_include_directories(bqbench_hardware PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(bqbench_hardware PRIVATE PkgConfig::hwy)
# The peak must be the machine's, whatever the build type.
target_compile_options(bqbench_hardware PRIVATE -O2 -fno-sanitize=all)
add_library(bqbench_highway_timer OBJECT hardware/highway_timer.cpp)

set(data_folder "${CMAKE_INSTALL_DATADIR}/bqbench")
set(libexec_folder "${CMAKE_INSTALL_LIBEXECDIR}/bqbench")
file(RELATIVE_PATH data_from_bin "/${CMAKE_INSTALL_BINDIR}" "/${data_folder}")
file(RELATIVE_PATH libexec_from_bin "/${CMAKE_INSTALL_BINDIR}" "/${libexec_folder}")
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
get_directory_property(project_flags COMPILE_OPTIONS)
list(FILTER project_flags EXCLUDE REGEX "^-W")
string(JOIN " " compiler_flags ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}} ${project_flags})
configure_file(system/build.hpp.in bqbench_build.hpp @ONLY)

set(commit_source "${CMAKE_CURRENT_BINARY_DIR}/commit.cpp")
add_custom_target(bqbench_commit BYPRODUCTS "${commit_source}" VERBATIM
  COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DOUTPUT=${commit_source}"
    "-DGIVEN=${BQBENCH_COMMIT}" -P "${CMAKE_CURRENT_SOURCE_DIR}/system/commit.cmake")

# The build tree gets the layout of an installation, with links to the sources.
set(build_data "${PROJECT_BINARY_DIR}/${data_folder}")
file(MAKE_DIRECTORY "${build_data}")
file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/specs" "${build_data}/specs" SYMBOLIC)
file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/platforms" "${build_data}/platforms" SYMBOLIC)
file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/problems" "${build_data}/problems" SYMBOLIC)
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/plots" "${build_data}/python" SYMBOLIC)
file(CREATE_LINK "${PROJECT_SOURCE_DIR}/generators/smps/example" "${build_data}/example" SYMBOLIC)

# What a worker needs, on real ranks and on simulated ones alike. The two link other solvers.
file(GLOB worker_sources CONFIGURE_DEPENDS worker/*.cpp records/*.cpp system/*.cpp)
add_library(bqbench_worker STATIC ${worker_sources})
bqbench_unite_folders(bqbench_worker)
target_include_directories(bqbench_worker PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(bqbench_worker PUBLIC
  bqbench_conformance bqbench_hardware fmt::fmt nlohmann_json::nlohmann_json PkgConfig::openblas
  ZLIB::ZLIB)

file(GLOB experiment_sources CONFIGURE_DEPENDS
  cli/*.cpp regression/*.cpp runner/*.cpp plan/*.cpp launch/*.cpp)
list(FILTER experiment_sources EXCLUDE REGEX "/cli/main\\.cpp$")
add_library(bqbench_experiments STATIC ${experiment_sources})
bqbench_unite_folders(bqbench_experiments)
target_sources(bqbench_experiments PRIVATE "${commit_source}")
add_dependencies(bqbench_experiments bqbench_commit)
target_include_directories(bqbench_experiments SYSTEM PRIVATE "${BOOST_MATH_INCLUDE_DIR}")
target_link_libraries(bqbench_experiments
  PUBLIC bqbench_worker bqbench::generators ${CMAKE_DL_LIBS})

add_executable(bqbench cli/main.cpp)
target_link_libraries(bqbench PRIVATE bqbench_experiments bqbench_highway_timer CLI11::CLI11)
# Callgrind must find these in a stripped program too.
target_link_options(bqbench PRIVATE
  LINKER:--export-dynamic-symbol=bqbench_phase_starts,--export-dynamic-symbol=bqbench_phase_ends)
set_target_properties(bqbench PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_BINDIR}")

# No timed code is here, and optimizing its JSON handling would double the build time.
foreach(target bqbench bqbench_experiments bqbench_worker)
  target_compile_options(${target} PRIVATE -O0)
endforeach()

if(simgrid_FOUND)
  # The linker takes the first copy of an inline function, so the optimized objects go first.
  add_executable(bqbench-simulator $<TARGET_OBJECTS:bqbench_solver_objects>
    ${BQBENCH_LINKAGE_SOURCES} simulator/main.cpp simulator/platform.cpp)
  target_link_libraries(bqbench-simulator PRIVATE
    bqbench_solver_objects bqbench_generator_objects bqbench_worker bqbench_highway_timer
    bqbench_dep::simgrid)
  set_source_files_properties(simulator/main.cpp simulator/platform.cpp
    PROPERTIES COMPILE_OPTIONS -O0)
  set_target_properties(bqbench-simulator PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/${libexec_folder}")
  add_dependencies(bqbench bqbench-simulator)
endif()

file(GLOB micro_sources CONFIGURE_DEPENDS micro/*.cpp)
add_executable(bqbench-micro ${micro_sources})
bqbench_unite_folders(bqbench-micro)
target_link_libraries(bqbench-micro PRIVATE
  bqbench_experiments bqbench_highway_timer PkgConfig::hwy benchmark::benchmark)

add_custom_target(programs DEPENDS bqbench bqbench-micro)
