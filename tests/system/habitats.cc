#include <gmock/gmock.h>

#include "output/measured.h"
#include "support/errors.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

using testing::HasSubstr;

/// The unit square or cube, in every kind of cell.
const Overrides bodies[] = {
    {"Mesh/Box/Cells=8, 4"},
    {"Mesh/Box/Cells=8, 4", "Mesh/Coordinates=cylindrical"},
    {"Mesh/Box/Cells=8, 4", "Mesh/Box/Periodic=y"},
    {"Mesh/Box/Pieces=0.5: 6, 1: 2; 0.5: 3, 1: 2", "Mesh/Box/Simplices=true"},
    {"Mesh/Box/Cells=4, 4, 2"},
    {"Mesh/Box/Cells=4, 4, 2", "Mesh/Box/Simplices=true", "Operator/Model=voronoi"}};

const Overrides layers{"Mesh/Regions=A: 1; B: x > 0.5", "Reaction/Model=expression",
                       "Reaction/Expression/Value=0"};

std::string objection_to(const Overrides& settings) {
  return message_of([&] {
    at_start(Overrides{"Mesh/Box/Cells=6, 2", "Species/Names=a, b", "Species/a/Lives on=A"} +
             layers + settings);
  });
}

TEST(Models, AContactResistsAsItShould) {
  const Readings found =
      at_end({"Output/Flows=xmin, A|B", "Output/Probes=joint: 1; left: 0.5"}, "models/contact.prm");
  for (const char* flow : {"flow.xmin.a", "flow.A|B.a", "flow.A|B.b"})
    EXPECT_NEAR(found.at(flow), 0.25, 1e-7) << flow;
  EXPECT_EQ(found.at("flow.xmin.b"), 0);
  EXPECT_NEAR(found.at("joint.a") - found.at("joint.b"), 0.5, 1e-7);
  EXPECT_TRUE(std::isnan(found.at("left.b")));
}

TEST(Models, ABathIsDrawnDownOverAPointOrAWall) {
  for (const Overrides& slab :
       {Overrides{}, {"Mesh/Box/Cells=100, 3"}, {"Mesh/Box/Cells=100, 2, 2"}}) {
    const Finished run("models/bath.prm", slab);
    const std::vector<SpeciesStatistics>& last = run.rows.back().species;
    EXPECT_NEAR(last[1].mean, 0.458854, 1e-4);
    EXPECT_EQ(last[1].min, last[1].max);
    EXPECT_NEAR(last[0].mean + last[1].mean / 2, 0.5, 1e-8);
  }
}

TEST(WellMixed, TakesTheMeanOfItsRatesAndOfItsStart) {
  // The mean of x is 1/2, so m' = 1/2 - m, from 1/4.
  const Finished run("",
                     typed("x - u", "x/2", {"Operator/Model=well mixed", "Time/Tolerance=1e-7"}));
  EXPECT_THAT(run.field[0], testing::Each(testing::DoubleNear(0.5 - std::exp(-1) / 4, 1e-6)));
  const Finished rest("models/bath.prm", {"Mesh/Box/Cells=20, 3", "Time/End=steady"});
  EXPECT_NEAR(rest.rows.back().species[1].mean, 1.0 / 3, 1e-8);
}

TEST(Habitats, KeepTheTotalAmongRegionsSurfacesAndBaths) {
  for (const Overrides& body : bodies) {
    SCOPED_TRACE(join(body, " "));
    const Overrides model =
        body + layers +
        Overrides{"Species/Names=c, a, s, m",
                  "Definitions=bind = c*(1 - a) - a; stick = 3*a - s; leak = 2*(c - m)",
                  "Species/c/Operator/Diffusivity=0.1 + c",
                  "Species/c/Initial condition/Expression/Value=1 + x*sin(2*pi*y)",
                  "Species/c/Reaction/Expression/Value=A: -bind; B: 0",
                  "Species/c/Boundary/Flux=xmax: -leak",
                  "Species/a/Lives on=A",
                  "Species/a/Reaction/Expression/Value=bind",
                  "Species/a/Boundary/Flux=A|B: -stick",
                  "Species/s/Lives on=A|B",
                  "Species/s/Operator/Capacity=2",
                  "Species/s/Reaction/Expression/Value=stick",
                  "Species/m/Lives on=xmax",
                  "Species/m/Operator/Model=well mixed",
                  "Species/m/Reaction/Expression/Value=leak",
                  "Output/Integrals=free: c; bound: a; stuck: 2*s; lost: m; all: c + a @ A"};
    const Readings found = at_end(model);
    const double total = at_start(model).at("free");
    EXPECT_NEAR(found.at("free") + found.at("bound") + found.at("stuck") + found.at("lost"), total,
                1e-10 * total);
    EXPECT_GT(std::min(found.at("stuck"), found.at("lost")), 0.02 * total);
  }
}

TEST(Habitats, TakeOnlyTheirOwnPartOfABoundary) {
  const Readings found =
      at_end(layers + Overrides{"Mesh/Box/Cells=8, 4", "Species/Names=a, b", "Species/a/Lives on=A",
                                "Species/b/Lives on=B", "Operator/Diffusivity=A: 2; B: 3",
                                "Boundary/Fixed values=ymin: 0", "Boundary/Flux=ymax: 6",
                                "Time/End=100", "Output/Flows=ymin",
                                "Output/Integrals=top: a @ ymax; area: 1 @ ymax; inside: b"});
  EXPECT_NEAR(found.at("flow.ymin.a"), -3, 1e-4);
  EXPECT_NEAR(found.at("flow.ymin.b"), -3, 1e-4);
  EXPECT_NEAR(found.at("top"), 1.5, 1e-4);
  EXPECT_NEAR(found.at("area"), 1, 1e-12);
  EXPECT_NEAR(found.at("inside"), 0.5, 1e-4);
}

TEST(Habitats, ServeEveryScheme) {
  const Overrides model =
      layers + Overrides{"Mesh/Box/Cells=20, 2",
                         "Species/Names=a, s",
                         "Species/a/Lives on=A",
                         "Species/s/Lives on=ymax",
                         "Reaction/Model=cubic",
                         "Time/End=0.05",
                         "Initial condition/Expression/Value=0.5 + 0.2*cos(2*pi*x)"};
  const Finished right("", model + Overrides{"Time/Scheme=bdf", "Time/Tolerance=1e-9"});
  for (const std::string scheme : {"ifrk4", "etdrk2", "adams"}) {
    const Finished run("", model + Overrides{"Time/Scheme=" + scheme});
    for (const std::size_t c : {0, 1}) {
      EXPECT_NEAR(run.rows.back().species[c].min, right.rows.back().species[c].min, 2e-4) << scheme;
      EXPECT_NEAR(run.rows.back().species[c].mean, right.rows.back().species[c].mean, 2e-4);
    }
  }
}

TEST(Habitats, TellRegionsFromBoundariesOfTheSameNumber) {
  const Overrides disc{"Mesh/Model=generator", "Mesh/Generator/Name=hyper_ball",
                       "Mesh/Refinements=4", "Species/Names=s", "Output/Integrals=size: 1 + 0*s"};
  const auto size_of = [&](const std::string& label) {
    return at_start(disc + Overrides{"Species/s/Lives on=" + label}).at("size");
  };
  EXPECT_NEAR(size_of("boundary"), 2 * M_PI, 0.01);
  EXPECT_NEAR(size_of("boundary 0"), 2 * M_PI, 0.01);
  EXPECT_NEAR(size_of("region 0"), M_PI, 0.01);
  EXPECT_THAT(message_of([&] { size_of("0"); }), HasSubstr("both a region and a boundary"));
}

TEST(Habitats, WarnOfCellsThatMeetAtACorner) {
  const auto warnings = [](const std::string& region) {
    return Problem(case_parameters("", {"Mesh/Box/Cells=4, 4", "Mesh/Regions=B: 1; A: " + region,
                                        "Species/Names=a", "Species/a/Lives on=A"}))
        .warnings;
  };
  EXPECT_THAT(warnings("abs(x - y) > 0.1"), testing::Contains(HasSubstr("at 3 nodes")));
  EXPECT_THAT(warnings("abs(x - y) > 0.3"), testing::Not(testing::Contains(HasSubstr("corner"))));
}

TEST(Habitats, TakeFewStepsFarFromTheActionAndUnderMultigrid) {
  // The wall first sees only the far tail of c.
  const Finished wall(
      "", layers + Overrides{"Mesh/Box/Cells=12, 12", "Species/Names=c, s",
                             "Definitions=stick = 500*c*(1 - s) - 10*s",
                             "Species/c/Boundary/Fixed values=ymax: 0.2",
                             "Species/c/Boundary/Flux=ymin: -stick", "Species/s/Lives on=ymin",
                             "Species/s/Reaction/Expression/Value=stick", "Time/End=steady"});
  EXPECT_NEAR(wall.rows.back().species[1].mean, 10.0 / 11, 1e-6);
  EXPECT_LT(wall.rows.size(), 600);
  const Finished soret(
      "", layers + Overrides{"Mesh/Box/Cells=60, 20", "Species/Names=T, c",
                             "Species/T/Boundary/Fixed values=xmin: 1; xmax: 0",
                             "Species/c/Lives on=A", "Species/c/Operator/Potential=2*T",
                             "Species/c/Initial condition/Expression/Value=1", "Time/End=1e4"});
  const SpeciesStatistics& c = soret.rows.back().species[1];
  EXPECT_NEAR(c.max / c.min, std::exp(1), 1e-3);
  EXPECT_LT(soret.rows.size(), 400);
}

/// x decays at the rate d - 1 on the unit sphere in d dimensions, and at 1 round a tube.
TEST(Habitats, DiffuseAlongStairsAsAlongTheSmoothSurface) {
  const Overrides plane{"Mesh/Box/Cells=60, 60", "Mesh/Box/Lower corner=-1.2, -1.2",
                        "Mesh/Box/Upper corner=1.2, 1.2"};
  const Overrides solid{"Mesh/Box/Cells=30, 30, 30", "Mesh/Box/Lower corner=-1.2, -1.2, -1.2",
                        "Mesh/Box/Upper corner=1.2, 1.2, 1.2"};
  const Overrides ball{"Mesh/Keep=x^2 + y^2 + z^2 < 1", "Species/s/Lives on=cut"};
  const Overrides tube{"Mesh/Regions=A: 1; B: x^2 + y^2 < 1", "Species/s/Lives on=A|B"};
  const Overrides decay{"Species/Names=s", "Reaction/Model=none", "Time/End=0.5",
                        "Initial condition/Expression/Value=x", "Output/Integrals=moment: s*x"};
  for (const auto& [body, rate] : {std::pair(plane + ball, 1.0),
                                   {plane + ball + Overrides{"Mesh/Box/Simplices=true"}, 1.0},
                                   {solid + ball, 2.0},
                                   {solid + tube, 1.0}}) {
    const double first = at_start(body + decay).at("moment");
    const double last = at_end(body + decay).at("moment");
    EXPECT_NEAR(std::log(first / last) / 0.5, rate, 0.02 * rate) << body.back();
  }
}

TEST(Habitats, NameWhatIsOutOfPlace) {
  EXPECT_THAT(objection_to({"Species/b/Reaction/Expression/Value=a"}),
              testing::AllOf(HasSubstr("Species/b/Reaction"), HasSubstr("a at ("),
                             HasSubstr("where it does not live")));
  EXPECT_THAT(objection_to({"Species/b/Boundary/Flux=xmax: a"}), HasSubstr("does not live"));
  EXPECT_THAT(objection_to({"Species/b/Operator/Diffusivity=a"}), HasSubstr("does not live"));
  EXPECT_THAT(objection_to({"Output/Integrals=sum: a + b"}), HasSubstr("different places"));
  EXPECT_THAT(objection_to({"Output/Integrals=sum: a @ B"}), HasSubstr("does not live"));
  EXPECT_THAT(objection_to({"Species/a/Boundary/Fixed values=xmax: 1"}), HasSubstr("not live on"));
  EXPECT_THAT(objection_to({"Species/a/Boundary/Flux=xmax: 1"}), HasSubstr("not live on"));
  EXPECT_THAT(objection_to({"Species/b/Lives on=C"}), HasSubstr("no region or boundary"));
  EXPECT_THAT(objection_to({"Species/b/Lives on=B, xmin"}), HasSubstr("mixes"));
  EXPECT_THAT(objection_to({"Species/b/Lives on=xmin", "Mesh/Coordinates=cylindrical"}),
              HasSubstr("axis"));
  EXPECT_THAT(objection_to({"Operator/Model=well mixed", "Boundary/Fixed values=xmin: 1"}),
              HasSubstr("well-mixed"));
}

}  // namespace
}  // namespace ifrk::test
