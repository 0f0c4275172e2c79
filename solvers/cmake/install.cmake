# What `cmake --install` and `cpack` deliver. Paths between the parts are relative, so an installed
# tree can be moved.
include(CMakePackageConfigHelpers)

# The library's interface. Any other header is internal and may change.
set(public_headers
  solvers/backends/augmented_backend.hpp
  solvers/backends/backend.hpp
  solvers/backends/choice.hpp
  solvers/backends/node_work.hpp
  solvers/backends/effort.hpp
  solvers/backends/prediction.hpp
  solvers/backends/refinement.hpp
  solvers/backends/registry.hpp
  solvers/backends/sweep.hpp
  solvers/ipm/iterate.hpp
  solvers/ipm/iteration.hpp
  solvers/ipm/solve_lp.hpp
  solvers/model/block.hpp
  solvers/model/distribution.hpp
  solvers/model/errors.hpp
  solvers/model/linear_program.hpp
  solvers/model/normal_matrix.hpp
  solvers/model/shape.hpp
  solvers/model/tree.hpp
  solvers/model/vectors.hpp
  solvers/parallel/communicator.hpp
  solvers/parallel/mpi.hpp
  solvers/parallel/team.hpp
  generators/instance.hpp
  generators/lp/mps_writer.hpp
  generators/lp/random_lp.hpp
  generators/matrix_market/instance_folder.hpp
  generators/models/models.hpp
  generators/plain/plain_lp.hpp
  generators/problem/open_problem.hpp
  generators/problem/solution_table.hpp
  generators/random/random_instance.hpp
  generators/smps/smps.hpp
  generators/structure/structured_lp.hpp)
foreach(header IN LISTS public_headers)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${header} DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/bqbench/${folder}")
endforeach()

function(bqbench_install target folder)
  file(RELATIVE_PATH to_libraries "/${folder}" "/${CMAKE_INSTALL_LIBDIR}")
  set_target_properties(${target} PROPERTIES
    INSTALL_RPATH "$ORIGIN/${to_libraries}" INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS ${target} ${ARGN} DESTINATION "${folder}")
endfunction()

foreach(library solvers generators)
  set_target_properties(bqbench_${library} PROPERTIES
    EXPORT_NAME ${library} VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
  bqbench_install(bqbench_${library} "${CMAKE_INSTALL_LIBDIR}" EXPORT bqbench)
endforeach()

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/bqbench")
install(EXPORT bqbench NAMESPACE bqbench:: FILE bqbench-targets.cmake DESTINATION "${package_folder}")
write_basic_package_version_file(bqbench-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES solvers/cmake/bqbench-config.cmake "${PROJECT_BINARY_DIR}/bqbench-config-version.cmake"
  DESTINATION "${package_folder}")

if(NOT BQBENCH_PROGRAM)
  return()
endif()

bqbench_install(bqbench "${CMAKE_INSTALL_BINDIR}")
bqbench_install(bqbench-micro "${CMAKE_INSTALL_BINDIR}")
if(TARGET bqbench-simulator)
  bqbench_install(bqbench-simulator "${CMAKE_INSTALL_LIBEXECDIR}/bqbench")
endif()
set(data_folder "${CMAKE_INSTALL_DATADIR}/bqbench")
install(DIRECTORY experiments/specs experiments/platforms experiments/problems experiments/cluster
  generators/smps/example DESTINATION "${data_folder}")
install(FILES results/schema.json DESTINATION "${data_folder}")
install(DIRECTORY plots/bqbench_plots DESTINATION "${data_folder}/python"
  PATTERN __pycache__ EXCLUDE)
install(FILES results/paper.json DESTINATION "${data_folder}/python/bqbench_plots")
install(FILES README.md DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DOCDIR}")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The bqbench maintainers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # Beyond the linked libraries: mpiexec, the plots, and mpi.h for users of the CMake package.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3, python3-matplotlib, libopenmpi-dev")
  set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  include(CPack)
endif()
