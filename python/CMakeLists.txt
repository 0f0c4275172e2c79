# The Python package. In a wheel it lies beside the installation. Otherwise it lies within, in the
# build tree too, where the program finds it for plug-ins.

# The first python3 on PATH may be one that does not see the system's packages.
foreach(candidate python3 /usr/bin/python3)
  if(NOT Python_EXECUTABLE)
    execute_process(COMMAND ${candidate} -c "import scipy, sys; print(sys.executable, end='')"
      OUTPUT_VARIABLE Python_EXECUTABLE ERROR_QUIET)
  endif()
endforeach()
if(Python_EXECUTABLE)
  find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
endif()
if(Python_FOUND)
  find_package(pybind11 2.10 CONFIG QUIET)
endif()
if(SKBUILD)
  bqbench_require(pybind11_FOUND "Python's headers and pybind11" "python3-dev pybind11-dev")
endif()
bqbench_optional(pybind11_FOUND "pybind11 or SciPy" "python3-dev pybind11-dev python3-scipy"
  "the Python package")
if(NOT pybind11_FOUND)
  return()
endif()

set(package "${CMAKE_INSTALL_LIBEXECDIR}/bqbench/python/bqbench")
set(destination "${package}")
set(to_prefix "")
if(SKBUILD)
  set(destination "${SKBUILD_PLATLIB_DIR}/bqbench")
  set(to_prefix ../bqbench_program/)
  install(FILES command.py DESTINATION . RENAME __init__.py)
else()
  file(RELATIVE_PATH to_prefix "/${package}" /)
endif()

file(GLOB sources CONFIGURE_DEPENDS core/*.cpp)
Python_add_library(bqbench_python MODULE WITH_SOABI ${sources})
bqbench_unite_folders(bqbench_python)
target_link_libraries(bqbench_python PRIVATE
  bqbench::generators pybind11::headers fmt::fmt PkgConfig::openblas)
target_compile_definitions(bqbench_python PRIVATE "BQBENCH_VERSION=\"${PROJECT_VERSION}\""
  "BQBENCH_PROGRAM_FROM_HERE=\"${to_prefix}${CMAKE_INSTALL_BINDIR}/bqbench\"")
# It only copies arrays, so more optimization would only slow the build.
target_compile_options(bqbench_python PRIVATE -O1)
set_target_properties(bqbench_python PROPERTIES OUTPUT_NAME _core CXX_VISIBILITY_PRESET hidden
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/${package}"
  INSTALL_RPATH "$ORIGIN/${to_prefix}${CMAKE_INSTALL_LIBDIR}" INSTALL_RPATH_USE_LINK_PATH ON)

file(GLOB modules CONFIGURE_DEPENDS bqbench/*.py bqbench/*.pyi bqbench/py.typed)
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/${package}")
foreach(module IN LISTS modules)
  cmake_path(GET module FILENAME name)
  file(CREATE_LINK "${module}" "${PROJECT_BINARY_DIR}/${package}/${name}" SYMBOLIC)
endforeach()

if(BQBENCH_INSTALL)
  # Optional, since `./run build` builds the program alone.
  install(TARGETS bqbench_python DESTINATION "${destination}" OPTIONAL)
  install(FILES ${modules} DESTINATION "${destination}")
endif()
