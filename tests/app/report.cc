#include <support/program.h>

#include <fmt/format.h>
#include <unistd.h>

namespace tetwave::test {
namespace {

/// Opens output/report.html in Chromium, and returns what a script finds wrong with it.
std::string faults_in_browser(const Workspace &space, unsigned least_figures) {
  // The page allows no script but its own, so this one must be let in.
  std::string html = contents(space / "output/report.html");
  html.insert(html.find("'sha256-"), "'nonce-test' ");
  space.write("page.html", html + fmt::format("<script nonce=test>const least = {};{}</script>",
                                              least_figures, R"js(
    const faults = [];
    const figures = [...document.querySelectorAll('figure > svg')];
    if (figures.length < least) faults.push('only ' + figures.length + ' figures');
    const has_film = document.querySelector('input') != null;
    if (document.scripts.length != (has_film ? 2 : 1) || document.querySelector('[src], link, img')) faults.push('active content');
    if (document.documentElement.scrollWidth > innerWidth) faults.push('too wide');
    for (const figure of figures) {
      const frame = figure.getBoundingClientRect();
      const labels = [...figure.querySelectorAll('text')].map(t => [t.textContent, t.getBoundingClientRect()]);
      labels.forEach(([text, a], i) => {
        if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 1 || a.bottom > frame.bottom + 1)
          faults.push('cut off: ' + text);
        for (const [other, b] of labels.slice(0, i))
          if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4)
            faults.push(text + ' covers ' + other);
      });
    }
    for (const slider of document.querySelectorAll('input')) {
      const state = () => slider.parentNode.querySelector('.time').textContent + slider.parentNode.querySelector('.film').viewBox.baseVal.y;
      const before = state();
      slider.value = slider.value == 0 ? 1 : 0;
      slider.dispatchEvent(new Event('input'));
      if (state() == before || state().includes('undefined')) faults.push('the slider does nothing');
    }
    document.documentElement.textContent = 'FAULTS[' + faults.join('; ') + ']';
  )js"));
  const std::string page = space.run(fmt::format(
      "chromium --headless --disable-gpu --disable-quic --no-first-run "
      "--disable-background-networking --disable-component-update --disable-sync "
      "--user-data-dir=profile --window-size=1100,900 {} --dump-dom \"file://$PWD/page.html\"",
      geteuid() == 0 ? "--no-sandbox" : ""));
  const std::size_t start = page.find("FAULTS[");
  return start == std::string::npos ? page : page.substr(start + 7, page.rfind(']') - start - 7);
}

TEST(Report, ShowsTheModelAndTheWave) {
  const Workspace space;
  for (const auto &[count, ranks] : {std::pair{5, 1}, {50, 2}}) {
    space.run(fmt::format(
        "mpirun -n {} tetwave simulate $SOURCE/tests/data/media.prm --set 'Time/End time=2.5' "
        "--set Receivers/Quantity=velocity --set 'Receivers/Line=0,0.2,1;1,0.2,1;{}'",
        ranks, count));
    EXPECT_EQ(faults_in_browser(space, 12), "");
    const std::string html = contents(space / "output/report.html");
    for (const char *part : {"P wave speed and cells", "on the top surface", "Record section",
                             "resolved band", "type=\"range\""})
      EXPECT_NE(html.find(part), std::string::npos) << part;
    EXPECT_LT(html.size(), 1'000'000U);
  }
}

TEST(Report, IsLegibleWithSeventeenMethods) {
  const Workspace space;
  space.run("tetwave dispersion $SOURCE/prm/convergence.prm --set 'Analysis/Elements per "
            "wavelength=5,10' --set 'Analysis/Target errors='");
  EXPECT_EQ(faults_in_browser(space, 4), "");
  EXPECT_TRUE(contains(contents(space / "output/e_disp.svg"), "ML4n65"));
}

TEST(Report, ShowsBands) {
  const Workspace space;
  space.run("tetwave dispersion $SOURCE/prm/anisotropy.prm --set Methods=ML2n15");
  EXPECT_EQ(faults_in_browser(space, 5), "");
}

TEST(Report, ExplainsEachColumnOnThePageAndOnceInTheTerminal) {
  const Workspace space;
  const std::string text = space.run("tetwave dispersion $SOURCE/prm/paper-acoustic.prm --set "
                                     "Methods=ML1 --set 'Analysis/Elements per wavelength=8'");
  const std::string page = contents(space / "output/report.html");
  for (const char *name : {"n0", "s_max", "N_E", "n_vec", "n_mat", "N_dt", "n_comp"}) {
    const std::string start = fmt::format("    {}: ", name);
    EXPECT_TRUE(contains(text, start));
    EXPECT_EQ(text.find(start), text.rfind(start)) << name;
    EXPECT_TRUE(contains(page, fmt::format("<dt>{}</dt><dd>", name)));
  }
  for (const std::string &shown : {text, page})
    for (const char *published : {" [2.87]", " [17]", " [180000]"})
      EXPECT_TRUE(contains(shown, published));
  EXPECT_FALSE(contains(contents(space / "output/constants.csv"), "["));
}

TEST(Report, ShowsThePapersFiguresOnlyForItsCase) {
  const Workspace space;
  space.write("a.prm", "set Methods = ML1\n");
  const auto published = [&](const std::string &settings) {
    space.run("tetwave dispersion a.prm " + settings);
    return space.json("output/results.json")["runs"][0]["constants"].contains("published");
  };
  const std::string elastic = "--set Material/Model=elastic --set 'Material/S wave speed=1500' "
                              "--set 'Material/P wave speed=";
  EXPECT_TRUE(published("--set 'Material/P wave speed=1500' --set Time/Order=2"));
  EXPECT_TRUE(published(elastic + "3000'"));
  EXPECT_FALSE(published(elastic + "4000'"));
  EXPECT_FALSE(published(elastic + "3000' --set Analysis/Wave=P"));
  space.write("ML1.json", space.run("cat $SOURCE/elements/ML1.json"));
  for (const char *other : {"Cell/Z scale=0.5", "Cell/Distortion=0.1", "Time/Order=4",
                            "Time/Step fraction=0.5", "Methods=ML2n15", "Methods=ML1.json"})
    EXPECT_FALSE(published(fmt::format("--set '{}'", other))) << other;
}

TEST(Report, KeepsUsersTextAsText) {
  const Workspace space;
  space.write("r.csv", "<script>alert(1)</script>,0,0,500\n\"=1+2, \"\"x\"\"\",500,0,0\n");
  space.run("tetwave simulate $SOURCE/prm/point-source.prm --set Mesh/Subdivisions=6 --set "
            "Receivers/File=r.csv");
  EXPECT_EQ(faults_in_browser(space, 3), "");
  EXPECT_TRUE(contains(contents(space / "output/traces.csv"),
                       "time,<script>alert(1)</script>,\"'=1+2, \"\"x\"\"\"\n"));
}

} // namespace
} // namespace tetwave::test
