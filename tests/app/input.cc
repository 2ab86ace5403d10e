#include <support/program.h>

#include <app/commands.h>
#include <app/input/columns.h>
#include <app/input/numbers.h>
#include <base/text.h>

#include <boost/algorithm/string.hpp>

#include <random>

namespace tetwave::test {
namespace {

using namespace app;

std::vector<Record> receivers(const std::string &bytes) {
  Warnings warnings;
  std::vector<Record> records =
      parse_columns(internal::decode_text(bytes), {{{"x"}, {"y"}, {"z"}}, true}, warnings);
  EXPECT_TRUE(warnings.empty()) << bytes;
  return records;
}

std::string utf16(const std::string &latin1) {
  std::string bytes = "\xFF\xFE";
  for (const char letter : latin1)
    bytes += {letter, '\0'};
  return bytes;
}

TEST(Input, ColumnsAsPeopleSaveThem) {
  const std::string latin1 = "name,x,y,z\r\nZ\xFCrich,1.5,-2,0.25\r\nB,4,5,6\r\n";
  for (const std::string &text :
       {latin1,
        utf16(latin1),
        std::string("\xEF\xBB\xBFZürich,1.5,-2,0.25\nB,4,5,6"),
        {"Survey 2024\n\nName;X (m);Y (m);Z (m)\nZürich;1,5;-2;0,25\n;;;\nB;4;5;6\n"},
        {"z\ty\tx\tstation\n0.25\t-2\t1.5\tZürich\n6\t5\t4\tB\n"},
        {"# name x y z\nZürich  1,5 -2 0,25\nB 4 5 6\n"},
        {"\"Zürich\",\"1,5\",\"-2\",\"0,25\"\n\"B\",\"4\",\"5\",\"6\"\n"},
        {"1.5, -2, 2.5e-1, Zürich\n4, 5, 6, B\n"}}) {
    const std::vector<Record> records = receivers(text);
    ASSERT_EQ(records.size(), 2U) << text;
    EXPECT_EQ(records[0].name, "Zürich") << text;
    EXPECT_EQ(records[0].numbers, (std::vector{1.5, -2.0, 0.25})) << text;
  }
}

TEST(Input, DoubtfulColumnsAreRefused) {
  for (const auto &[text, cause] : {std::pair{"1,5,2,5,3,5\n", "decimal commas"},
                                    {"1,500;2;3\n", "1,500"},
                                    {"1,2,oops\n4,5,6\n", "line 1"},
                                    {"A,1,2,3\nB,4,5\n", "line 2"},
                                    {"1,2,3\n4,nan,6\n", "line 2"},
                                    {"1,2,3,4\n", "header"},
                                    {"1,2,3\n#DIV/0!,5,6\n", "line 2"},
                                    {"\"two\nlines\",1,2,3\nB,4,5,6\n", "quote"},
                                    {"x,y,z\n", "no line"}})
    EXPECT_TRUE(refuses([&, &bytes = text] { receivers(bytes); }, cause));
}

TEST(Input, RandomColumnsComeBackExactly) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 300; ++trial) {
    const std::string separator = std::array{",", ", ", ";", "\t", " "}[random() % 5];
    const bool decimal_commas = separator[0] != ',' && random() % 2 == 0;
    std::vector<std::vector<double>> rows(1 + random() % 4, std::vector<double>(3));
    std::string text = random() % 2 == 0 ? fmt::format("X{0}Y{0}Z\n", separator) : "";
    for (std::vector<double> &row : rows) {
      std::generate(row.begin(), row.end(), [&] {
        return std::ldexp(std::normal_distribution<>()(random),
                          static_cast<int>(random() % 60) - 30);
      });
      text += boost::replace_all_copy(fmt::format("{}\n", fmt::join(row, separator)), ".",
                                      decimal_commas ? "," : ".");
    }
    const std::vector<Record> records = receivers(text);
    ASSERT_EQ(records.size(), rows.size()) << text;
    for (std::size_t k = 0; k < rows.size(); ++k)
      ASSERT_EQ(records[k].numbers, rows[k]) << text;
  }
}

TEST(Input, ParameterFilesAsPeopleSaveThem) {
  const std::string clean = "# caf\xE9\nsubsection Cell\n  set Z scale = 0.5\nend\nsubsection "
                            "Analysis\n  set Directions = 1, 2.5, 3\nend\n";
  for (const std::string &bytes :
       {clean, utf16(clean), boost::replace_all_copy(clean, "\n", "\r\n\r\n"),
        boost::replace_all_copy(clean, " ", "\t"), boost::to_upper_copy(clean),
        boost::replace_all_copy(clean, ".", ","), "\xEF\xBB\xBF" + clean.substr(7),
        std::string(
            R"(/* a */ {"cell": {"z_scale": 0.5}, "Analysis": {"Directions": [[1, 2.5, 3]]}})")}) {
    Parameters parameters;
    declare_dispersion(parameters);
    parameters.parse(internal::decode_text(bytes), "a.prm");
    EXPECT_EQ(parameters["Cell/Z scale"].number(), 0.5) << bytes;
    EXPECT_EQ(parameters["Analysis/Directions"].points(),
              (std::vector<Coordinates<3>>{{1, 2.5, 3}}))
        << bytes;
  }
}

TEST(Input, TuplesAreReadByTheirLength) {
  EXPECT_EQ(parse_tuple("4,2,2", {3, 1}), (std::vector{4.0, 2.0, 2.0}));
  EXPECT_EQ(parse_tuple("0,5 2 2,25", {3}), (std::vector{0.5, 2.0, 2.25}));
  Parameters parameters;
  declare_dispersion(parameters);
  parameters.parse(R"({"Analysis": {"Target errors": [null, 0.01]}})", "a.json");
  EXPECT_TRUE(refuses([&] { parameters["Analysis/Target errors"].numbers(); }, "null"));
}

} // namespace
} // namespace tetwave::test
