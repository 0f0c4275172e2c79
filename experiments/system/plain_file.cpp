#include "experiments/system/plain_file.hpp"

#include <fstream>
#include <iterator>
#include <string>

#include "generators/text/text_file.hpp"

namespace bqbench {

PlainFile::PlainFile(const std::filesystem::path& file, LineEnds accepted) : path_(file) {
  const std::string text = read_text(file);
  if (text.empty()) throw InputError(file.string() + ": is empty");
  std::ifstream original(file, std::ios::binary);
  std::string bytes(std::istreambuf_iterator<char>(original), {});
  if (accepted == LineEnds::any) std::erase(bytes, '\r');
  if (bytes == text) return;
  path_ = folder_.emplace().path() / file.filename();
  if (!(std::ofstream(path_, std::ios::binary) << text << std::flush)) {
    throw InputError("cannot write " + path_.string());
  }
}

}  // namespace bqbench
