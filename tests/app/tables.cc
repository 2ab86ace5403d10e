#include <support/simulations.h>

#include <app/input/columns.h>
#include <app/input/titled_columns.h>

#include <random>

namespace tetwave::test {
namespace {

/// The records as text, and then the kinds of the warnings.
std::string read_table(const std::string &text) {
  Warnings warnings;
  std::string found;
  for (const app::Record &record :
       app::parse_columns(text, {{{"x"}, {"y"}, {"z"}}, true}, warnings))
    found += fmt::format("{} {};", record.name, fmt::join(record.numbers, " "));
  for (const Warning &warning : warnings)
    found += " " + warning.kind;
  return found;
}

TEST(Tables, AHeaderIsUsedOrWarnedOf) {
  for (const char *text :
       {"name,y,x,z,remarks\nA,2,1,3,\nB,5,4,6,\n", "name,y,x,z,remarks\nA,2,1,3,new\nB,5,4,6,\n",
        "name\ty\tx\tz\tremarks\nA\t2\t1\t3\tnew\nB\t5\t4\t6\t\n",
        "name  y (m)  x (m)  z [m]\nA 2 1 3\nB 5 4 6\n", "name, y, x, z\nA 2 1 3\nB 5 4 6\n",
        "# name y x z in metres\nA 2 1 3\nB 5 4 6\n",
        "Survey 7,,,\nname,y,x,z\n,m,m,m\nA,2,1,3\nB,5,4,6\n"})
    EXPECT_EQ(read_table(text), "A 1 2 3;B 4 5 6;") << text;
  EXPECT_EQ(read_table("y x z\nA 1 2 3\n"), "A 1 2 3; table-header");
  EXPECT_EQ(read_table("x y z\nA 1 2 3\n"), "A 1 2 3;");
  EXPECT_EQ(read_table("name x (km) y z\nA 1 2 3\n"), "A 1 2 3; table-units");
}

TEST(Tables, NoRowIsDroppedWithoutAWord) {
  for (const char *row : {"A,#N/A,#N/A,#N/A", "A,,,3", "A,1 m,2 m,3"})
    for (const char *header : {"name,x,y,z", ""})
      EXPECT_TRUE(
          refuses([&] { read_table(fmt::format("{}\n{}\nB,4,5,6\n", header, row)); }, "line 2"));
  EXPECT_EQ(read_table("name,x,y,z\nA,,,\nB,4,5,6\n"), "B 4 5 6; table-skipped-row");
}

TEST(Tables, ColumnsInAnyOrderGiveTheSameRecords) {
  std::mt19937 random(25);
  for (unsigned k = 0; k < 200; ++k) {
    std::vector<std::array<std::string, 3>> columns{{"Name", "A", "B"},
                                                    {"x", "1", "4"},
                                                    {"Y (m)", "2", "5"},
                                                    {"z", "3", "6"},
                                                    {"remarks", k % 2 == 0 ? "" : "new", ""}};
    std::shuffle(columns.begin(), columns.end(), random);
    const char separator = k % 3 == 0 ? ',' : ';';
    std::string text;
    for (unsigned row = 0; row < 3; ++row)
      for (const auto &column : columns)
        text += column[row] + (&column == &columns.back() ? '\n' : separator);
    ASSERT_EQ(read_table(text), "A 1 2 3;B 4 5 6;") << text;
  }
}

TEST(Tables, OfTracesMayHaveUnitsRemarksAndAnyOrder) {
  for (const char *text : {"time,R1\n-,-\n0,5\n1,6\n", "R1;Time (s);Remarks\n5;0;checked\n6;1;\n",
                           "# A run\n# t R1\n# s Pa\n0 5\n1 6\n", "Run,\nseconds,R1\n0,5\n1,6\n"}) {
    const app::TitledColumns table(text);
    EXPECT_EQ(table.numbers(table.time_column), (std::vector<double>{0, 1})) << text;
    const std::size_t place =
        std::find(table.titles.begin(), table.titles.end(), "R1") - table.titles.begin();
    ASSERT_LT(place, table.titles.size()) << text;
    EXPECT_EQ(table.numbers(place), (std::vector<double>{5, 6})) << text;
  }
  EXPECT_TRUE(refuses([] { app::TitledColumns("time,R1\nNaN,5\n1,6\n").numbers(0); }, "line 2"));
}

TEST(Tables, ARunsOwnTracesAreItsReference) {
  const Workspace space;
  space.write("r.csv", "1-11,0.2,0.3,0.2\n11-1,0.8,0.7,0.6\n+50,-0.5,0,0\n");
  space.write("a.prm", "set Method = ML1\nsubsection Source\nset Position = 0,0,0\nend\n"
                       "subsection Receivers\nset File = r.csv\nend\n"
                       "subsection Time\nset End time = 3\nend\n");
  for (const auto &[fields, n] : {std::pair{"1-", "3\n"}, {"1,2,4", "2\n"}})
    EXPECT_EQ(
        space.run(fmt::format(
            "tetwave simulate a.prm >said; cut -d, -f{} output/traces.csv >own.csv; "
            "tetwave simulate a.prm --set 'Receivers/Reference file=own.csv' >said; "
            "awk -F, 'NR > 1 {{ n += $2 < 1e-9 ? 1 : 100 }} END {{ print n }}' output/misfits.csv",
            fields)),
        n);
}

} // namespace
} // namespace tetwave::test
