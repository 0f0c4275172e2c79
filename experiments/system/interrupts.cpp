#include "experiments/system/interrupts.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>

#include "experiments/system/host.hpp"

namespace bqbench {
namespace {

/// `timeout` signals its child and then its whole group, which is one request.
constexpr double kEchoSeconds = 0.05;

std::atomic<int> caught_count = 0;
std::atomic<double> first_caught_at = 0;
std::atomic<bool> worker_watched = false;
bool input_heeded = false;

void on_interrupt(int number) {
  if (caught_count == 0) {
    first_caught_at = steady_seconds();
    caught_count = 1;
  } else if (steady_seconds() > first_caught_at + kEchoSeconds) {
    caught_count = 2;
    if (worker_watched) return;
    std::signal(number, SIG_DFL);
    std::raise(number);
  }
}

void mask_interrupts(int how) {
  sigset_t both;
  sigemptyset(&both);
  sigaddset(&both, SIGINT);
  sigaddset(&both, SIGTERM);
  sigprocmask(how, &both, nullptr);
}

}  // namespace

void catch_interrupts() {
  std::signal(SIGINT, on_interrupt);
  std::signal(SIGTERM, on_interrupt);
  std::signal(SIGPIPE, SIG_IGN);  // Ctrl-C also ends a `tee` that takes the log
}

WorkerWatch::WorkerWatch() {
  worker_watched = true;
}

WorkerWatch::~WorkerWatch() {
  worker_watched = false;
}

void hold_interrupts(bool heed_input) {
  mask_interrupts(SIG_BLOCK);
  input_heeded = heed_input;
}

void release_interrupts() {
  mask_interrupts(SIG_UNBLOCK);
}

int interrupt_count() {
  if (caught_count > 0) return caught_count;
  sigset_t pending;
  sigpending(&pending);
  int unread = 0;
  if (input_heeded) ioctl(STDIN_FILENO, FIONREAD, &unread);
  const bool held = sigismember(&pending, SIGINT) == 1 || sigismember(&pending, SIGTERM) == 1;
  return held || unread > 0 ? 1 : 0;
}

}  // namespace bqbench
