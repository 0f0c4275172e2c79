# shellcheck shell=bash disable=SC2034,SC2154
# The packages that a checkout needs, and how ./run installs them and builds.

build_packages=(
  g++ cmake ninja-build make pkg-config git dpkg-dev file
  libopenmpi-dev openmpi-bin libopenblas-dev liblapacke-dev libscalapack-openmpi-dev
  libsuitesparse-dev libmetis-dev libmumps-dev libsimgrid-dev libhwy-dev
  libfmt-dev libcli11-dev nlohmann-json3-dev zlib1g-dev libboost-math-dev libbenchmark-dev
  libgtest-dev libgmock-dev librapidcheck-dev libglpk-dev coinor-clp
  python3-matplotlib python3-pytest python3-jsonschema python3-scipy
)
# For the Python package and its tests. The program needs none of them.
python_packages=(python3-dev pybind11-dev python3-mpi4py python3-pandas)
lint_packages=(clang-format clang-tidy flake8 mypy shellcheck)

fail() {
  echo "run: $2" >&2
  exit "$1"
}

is_debian() {
  command -v dpkg-query >/dev/null && command -v apt-get >/dev/null
}

install_packages() {
  is_debian || return 0
  local installed package missing=() as_root=()
  installed=$(dpkg-query --show --showformat='${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    [[ $'\n'$installed$'\n' == *$'\n'"installed $package"$'\n'* ]] || missing+=("$package")
  done
  [[ ${#missing[@]} -gt 0 ]] || return 0

  local advice="as root, run: apt-get install --no-install-recommends ${missing[*]}"
  if [[ $EUID -ne 0 ]]; then
    command -v sudo >/dev/null || fail 2 "packages are missing; $advice"
    as_root=(sudo)
  fi
  echo "run: installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get -qq update >&2 || echo "run: going on with the old package lists" >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 \
    install -y --no-install-recommends "${missing[@]}" >&2 </dev/null ||
    fail 2 "packages are missing and could not be installed; $advice"
  packages_changed=true
}

# Only counts of instructions need it, and they say so where it is missing.
install_valgrind() {
  command -v valgrind >/dev/null || (install_packages valgrind) || true
}

# A compiler may take a gigabyte, so a small machine gets fewer jobs than it has cores.
job_count() {
  local cores gigabytes
  cores=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)
  gigabytes=$(awk '/^MemTotal/ {print int($2 / 1e6) + 1}' /proc/meminfo)
  echo $((cores < gigabytes ? cores : gigabytes))
}

# build_tree SOURCE BUILD TARGET [CMAKE OPTIONS]
build_tree() {
  local source=$1 build=$2 target=$3 options=("${@:4}")
  local needed="it needs the like of these Debian packages: ${build_packages[*]}"
  command -v cmake >/dev/null || fail 2 "cmake is missing; $needed"
  mkdir -p "$build"
  (
    flock 9 # two runs must not build at once
    # A cache from a checkout that has since moved is useless.
    grep -qsxF "CMAKE_HOME_DIRECTORY:INTERNAL=$source" "$build/CMakeCache.txt" ||
      rm -rf "$build/CMakeCache.txt" "$build/CMakeFiles" "$build/build.ninja" "$build/Makefile"
    if [[ ! -f $build/CMakeCache.txt ]] && command -v ninja >/dev/null; then options+=(-G Ninja); fi
    if [[ -n ${CI:-} && $source == "$root" ]]; then options+=(-DBQBENCH_WERROR=ON); fi
    if [[ ${packages_changed:-} || ! (-f $build/build.ninja || -f $build/Makefile) ]]; then
      cmake -S "$source" -B "$build" "${options[@]}" || fail 2 "cannot configure the build; $needed"
    fi
    cmake --build "$build" --target "$target" --parallel "$(job_count)" || fail 2 "the build failed"
  ) 9>"$build/.lock" >&2
}
