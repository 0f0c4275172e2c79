#include "experiments/system/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <map>

#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void cannot_write(const fs::path& path, std::string_view cause) {
  throw InputError(fmt::format("cannot write {}: {}", path.string(), cause));
}

/// A hidden file beside the target, removed unless it was moved into place.
class Draft {
 public:
  explicit Draft(const fs::path& path) : shown_(path) {
    std::error_code error;
    target_ = fs::weakly_canonical(fs::absolute(path), error);  // write through a link
    if (error) cannot_write(shown_, error.message());
    draft_ = target_.parent_path() / fmt::format(".bqbench-{}.partial", getpid());
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() { unlink(draft_.c_str()); }

  void fill(const std::function<void(std::ostream&)>& write) {
    std::ofstream out(draft_, std::ios::binary);
    if (out) write(out);
    out.close();
    if (!out) cannot_write(shown_, std::strerror(errno));
  }

  void publish() {
    // Some file systems report a full disk only when the data goes out.
    const int file = open(draft_.c_str(), O_WRONLY | O_CLOEXEC);
    const int failure = fdatasync(file) == 0 || errno == EINVAL ? 0 : errno;
    close(file);
    if (failure != 0) cannot_write(shown_, std::strerror(failure));
    if (rename(draft_.c_str(), target_.c_str()) != 0) cannot_write(shown_, std::strerror(errno));
  }

 private:
  fs::path shown_;
  fs::path target_;
  fs::path draft_;
};

/// The system drops the lock when the process dies, so a file that is left behind blocks no one.
class Claim {
 public:
  Claim(fs::path lock_file, const fs::path& shown) : lock_file_(std::move(lock_file)) {
    // The last holder may have removed the file between our opening and our locking it.
    for (struct stat state{}; state.st_nlink == 0;) {
      if (file_ >= 0) close(file_);
      file_ = open(lock_file_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
      if (file_ < 0) return;
      if (lockf(file_, F_TLOCK, 0) != 0) {
        if (errno != EACCES && errno != EAGAIN) return;  // this file system has no locks
        close(file_);
        cannot_write(shown, "another bqbench is writing it; wait for that, or choose another name");
      }
      if (fstat(file_, &state) != 0) return;
    }
  }
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;
  ~Claim() { unlink(lock_file_.c_str()); }

 private:
  fs::path lock_file_;
  int file_ = -1;
};

}  // namespace

void claim_output(const fs::path& path) {
  static std::map<fs::path, Claim> claims;
  const fs::path target = fs::weakly_canonical(fs::absolute(path));
  const fs::path lock_file = target.parent_path() / ('.' + target.filename().string() + ".lock");
  claims.try_emplace(lock_file, lock_file, path);
}

void check_output(const fs::path& path, std::string_view kind,
                  const std::function<bool(const fs::path&)>& is_ours) {
  if (!path.has_filename()) cannot_write(path, "that is not the name of a file");
  std::error_code error;
  if (fs::exists(path, error)) {
    if (!fs::is_regular_file(path)) cannot_write(path, "it is a folder or a device, not a file");
    if (access(path.c_str(), W_OK) != 0) cannot_write(path, std::strerror(errno));
    if (fs::file_size(path) > 0 && !is_ours(path)) {
      cannot_write(path, fmt::format("it exists and is not {}; choose another name", kind));
    }
  } else if (path.has_parent_path()) {
    fs::create_directories(path.parent_path(), error);
    if (error) cannot_write(path, error.message());
  }
  Draft(path).fill([](std::ostream& out) { out << "is there room?"; });
}

void check_output(const fs::path& path, std::string_view kind, std::string_view opening) {
  check_output(path, kind, [&](const fs::path& file) {
    std::string start(opening.size(), '\0');
    std::ifstream(file).read(start.data(), static_cast<std::streamsize>(start.size()));
    return start == opening;
  });
}

void write_atomically(const fs::path& path, const std::function<void(std::ostream&)>& write) {
  Draft draft(path);
  draft.fill(write);
  draft.publish();
}

void write_atomically(const fs::path& path, std::string_view content) {
  write_atomically(path, [&](std::ostream& out) { out << content; });
}

}  // namespace bqbench
