#include <fmt/format.h>
#include <gmock/gmock.h>
#include <zlib.h>

#include <bit>
#include <cmath>
#include <fstream>
#include <iterator>

#include "generators/random/stream.hpp"
#include "generators/text/json_file.hpp"
#include "generators/text/text_file.hpp"
#include "generators/text/words.hpp"
#include "tests/support/scratch_folder.hpp"

namespace bqbench {
namespace {

using testing::HasSubstr;
using namespace std::string_literals;

template <class Unit>
std::string wide_bytes(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof(Unit); ++i) {
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof(Unit) - 1 - i : i));
    }
  }
  return bytes;
}

std::filesystem::path write_gzip(const ScratchFolder& folder, const std::string& text) {
  std::filesystem::path file = folder.path() / "packed";
  gzFile stream = gzopen(file.c_str(), "wb");
  gzputs(stream, text.c_str());
  gzclose(stream);
  return file;
}

TEST(ReadText, EveryWayOfSavingGivesTheSameText) {
  const std::string plain = "a é\n\n𝑥\n";
  std::vector<std::string> files{plain,        "\xEF\xBB\xBF" + plain,   "a é\r\n\r\n𝑥\r\n\x1A",
                                 "a é\r\r𝑥\r", "a é\r\r\n\r\r\n𝑥\r\r\n", plain + "\0\0"s};
  for (const bool big : {false, true}) {
    files.push_back(wide_bytes<char16_t>(u"\uFEFFa é\r\n\r\n𝑥\r\n", big));
    files.push_back(wide_bytes<char16_t>(u"a é\n\n𝑥\n", big));
    files.push_back(wide_bytes<char32_t>(U"\uFEFFa é\n\n𝑥\n", big));
  }
  ScratchFolder folder;
  for (const std::string& bytes : files) EXPECT_EQ(read_text(folder.write("f", bytes)), plain);
  EXPECT_EQ(read_text(write_gzip(folder, plain)), plain);
}

TEST(ReadText, NamesWhatIsNotText) {
  ScratchFolder folder;
  const auto error = [](const std::filesystem::path& file) {
    return input_error([&] { read_text(file, 1 << 20); });
  };
  EXPECT_THAT(error(folder.path()), HasSubstr("is a folder"));
  EXPECT_THAT(error(folder.path() / "absent"), HasSubstr("absent: cannot read: No such file"));
  EXPECT_THAT(error(folder.write("f", "ab\ncd\0e"s)), HasSubstr("line 2 holds a zero byte"));
  EXPECT_THAT(error(folder.write("f", "PK\3\4")), HasSubstr("packed with zip"));
  const std::filesystem::path packed = write_gzip(folder, std::string(2 << 20, ' '));
  EXPECT_THAT(error(packed), HasSubstr("over the limit of 1 MiB"));
  resize_file(packed, 100);
  EXPECT_THAT(error(packed), HasSubstr("cut short"));
}

/// `mebibytes` of blanks, as that many gzip members.
std::filesystem::path write_blanks(ScratchFolder& folder, int mebibytes) {
  std::ifstream member(write_gzip(folder, std::string(1 << 20, ' ')), std::ios::binary);
  const std::string packed(std::istreambuf_iterator<char>(member), {});
  std::string bytes;
  for (int i = 0; i < mebibytes; ++i) bytes += packed;
  return folder.write("blanks.gz", bytes);
}

TEST(ReadText, ALargeGzipIsReadButABombIsNot) {
  ScratchFolder folder;
  EXPECT_EQ(read_text(write_blanks(folder, 17)).size(), 17 << 20);
  EXPECT_THAT(input_error([&] { read_text(write_blanks(folder, 5120)); }),
              HasSubstr("blanks.gz: unpacks to over 256 MiB, and past the limit of 200 times"));
}

TEST(ReadJson, NamesTheLineAndTheCause) {
  ScratchFolder folder;
  const auto nested = [](int depth) { return std::string(depth, '[') + std::string(depth, ']'); };
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {" \n", "f: is empty"},
           {"{\"a\": [1,\n2", "f:2: the JSON is cut short"},
           {"{\"a\": 1,\n\"b\": {\"a\": 2},\n\"a\": 3}", "f:3: the key 'a' appears twice"},
           {"[1,\n2,\n]", "f:3: invalid JSON: a comma before a closing bracket"},
           {"[-Infinity]", "f:1: invalid JSON: NaN and Infinity"},
           {"{'a': 1}", "f:1: invalid JSON: text needs double quotes"},
           {"[1 2]", "f:1: invalid JSON: unexpected number"},
           {"[1e999]", "f:1: invalid JSON: number overflow"},
           {"{} {}", "f:1: invalid JSON"},
           {nested(65), "nested more than 64 deep"},
           {nested(100000), "nested more than 64 deep"}}) {
    const std::filesystem::path file = folder.write("f", text);
    EXPECT_THAT(input_error([&] { read_json(file); }), HasSubstr(message));
  }
  EXPECT_EQ(read_json(folder.write("f", nested(64))).dump(), nested(64));
  EXPECT_EQ(read_json(folder.write("f", "// remark\n[1 /* one */]")).dump(), "[1]");
}

TEST(Words, NumbersAreReadAsCAndFortranWriteThem) {
  for (const char* word : {"1500", "+1500.", "1.5e3", ".15E+04", "1.5D3", "15d+2", "1.5+003"}) {
    EXPECT_EQ(parse_real(word), 1500) << word;
    EXPECT_EQ(parse_integer(word), 1500) << word;
  }
  for (const char* word : {"", "+", "+-1", "1,5", "1e", "1D", "1-2", "0x10", "1.5x", "1e1D1"}) {
    EXPECT_EQ(parse_real(word), std::nullopt) << word;
  }
  EXPECT_EQ(parse_real("-1e999"), -INFINITY);
  EXPECT_EQ(parse_real("1e-999"), 0);
  EXPECT_EQ(parse_integer("1.5"), std::nullopt);
  EXPECT_EQ(parse_integer("99999999999999999999"), std::nullopt);
}

TEST(Words, EveryDoubleSurvivesPrinting) {
  RandomStream random(1, 0, 0);
  for (int i = 0; i < 2000; ++i) {
    const auto value = std::bit_cast<double>(random.bits() >> i % 16);
    if (std::isnan(value)) continue;
    EXPECT_EQ(parse_real(fmt::format("{}", value)), value);
  }
}

TEST(Words, PrintableTextIsValidInJson) {
  EXPECT_EQ(printable("é\xE9\x1B"), "é\\xE9\\x1B");
  RandomStream random(2, 0, 0);
  for (int i = 0; i < 2000; ++i) {
    const std::string bytes{static_cast<char>(random.integer(0xC0, 0xFF)),
                            static_cast<char>(random.integer(0x70, 0xC5)),
                            static_cast<char>(random.integer(0x70, 0xC5)), '\x80'};
    const std::string shown = printable(bytes);
    EXPECT_EQ(nlohmann::json::parse(nlohmann::json(shown).dump()), shown);
  }
}

}  // namespace
}  // namespace bqbench
