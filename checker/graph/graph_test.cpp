#include <gtest/gtest.h>

#include "checker/encode/executor.hpp"
#include "checker/graph/components.hpp"
#include "checker/graph/dangling.hpp"
#include "checker/graph/sizes.hpp"
#include "checker/rules/load.hpp"

namespace ceu::graph {
namespace {

namespace stmt = core::stmt;

// The graphs of a program.
struct Graphs {
  explicit Graphs(const std::string& text, Shape shape = {}, const LoadOptions& load = {})
      : loaded(load_text("test.ceu", text, load)), model(loaded.program.value(), std::move(shape), {}) {}

  // In lexical order.
  template <class Node>
  std::vector<PointId> all() const {
    std::vector<PointId> found = outline.points();
    std::erase_if(found, [&](PointId point) { return !outline.is<Node>(point); });
    return found;
  }

  LocationId operator[](const std::string& name) const {
    for (LocationId id : storage.locations()) {
      if (storage[id].variable && outline.program()[storage[id].variable].name == name) return id;
    }
    throw std::out_of_range(name);
  }

  Loaded loaded;
  encode::Model model;
  const Outline& outline = model.outline;
  const Storage& storage = model.storage;
  Causality causality{outline, storage, model.effects, {}};
};

TEST(Components, EdgesLeadToComponentsThatAreNoLater) {
  const std::vector<std::size_t> numbers = components({{0, 1}, {1, 2}, {2, 1}, {2, 3}}, 4);
  EXPECT_EQ(numbers[1], numbers[2]);
  EXPECT_GT(numbers[0], numbers[1]);
  EXPECT_GT(numbers[2], numbers[3]);
}

TEST(Outline, BranchesAreParallelButNotWhatFollowsThem) {
  const Graphs graphs("input none A; par/and do await A; with await A; end await A; escape 0;");
  const std::vector<PointId> awaits = graphs.all<stmt::Await>();
  EXPECT_TRUE(graphs.outline.parallel(awaits.at(0), awaits.at(1)));
  EXPECT_FALSE(graphs.outline.parallel(awaits.at(0), awaits.at(2)));
}

const std::string recursion = R"(
  input none A;
  code/await/recursive Again (none) -> none;
  code/await/recursive Again (none) -> none do await A; await/recursive Again(); end
  await/recursive Again(); escape 0;)";

TEST(Outline, AFoldedRecursionLeadsBackToOneReplica) {
  const Graphs graphs(recursion);
  ASSERT_EQ(graphs.all<stmt::Await>().size(), 1U);
  EXPECT_TRUE(graphs.outline[graphs.all<stmt::Await>().front()].replica);
  EXPECT_TRUE(graphs.outline.leads_back(graphs.all<stmt::Call>().back()));
}

TEST(Outline, AnUnfoldedRecursionHasAFrameForEachLevel) {
  const Graphs graphs(recursion, {.folded = false, .recursion = 3});
  ASSERT_EQ(graphs.all<stmt::Await>().size(), 3U);
  EXPECT_FALSE(graphs.outline[graphs.all<stmt::Await>().back()].replica);
  EXPECT_TRUE(graphs.outline[graphs.all<stmt::Call>().back()].callees.empty());
}

TEST(Storage, AVectorHasExactElementsAndOneSummaryOfTheRest) {
  const Graphs graphs("var[2] u8 small = []; var[9] u8 large = []; escape 0;",
                      {.folded = false, .elements = 4});
  const Storage& storage = graphs.storage;
  EXPECT_EQ(storage[graphs["small"]].parts.size(), 2U);
  EXPECT_FALSE(storage[storage[graphs["small"]].last].summary);
  EXPECT_EQ(storage[graphs["large"]].parts.size(), 5U);
  EXPECT_TRUE(storage[storage[graphs["large"]].last].summary);
}

TEST(Storage, AReferenceKeepsItsFlagsAsItMoves) {
  const Int code = reference::moved(reference::interior(reference::to({7}, true)), {0});
  EXPECT_EQ(reference::target(code), LocationId{0});
  EXPECT_TRUE(reference::is_ambiguous(code) && reference::is_interior(code));
  EXPECT_FALSE(reference::target(reference::interior(reference::foreign)));
}

TEST(Sizes, ARecordLiesBetweenItsPackedAndItsPaddedSize) {
  const std::string text = "data Pair with var u8 a; var u32 b; end var Pair d = val Pair(1, 2); escape 0;";
  const auto size = [](const Graphs& graphs) {
    return size_in_bytes(graphs.outline.program(), graphs.storage[graphs["d"]].type);
  };
  EXPECT_TRUE(size(Graphs(text)) == (Interval{5, 8}));
  EXPECT_TRUE(size(Graphs(text, {}, {.target = *core::find_target("atmega328p")})) == (Interval{5, 5}));
}

TEST(Sharing, OnlyWhatAParallelTrailWritesMayBeOverwritten) {
  const Graphs graphs(R"(
    input none A; var int x = 0; var int y = 0;
    par do await A; escape x + y; with every A do x = 1; end end)");
  const PointId await = graphs.all<stmt::Await>().front();
  EXPECT_TRUE(graphs.model.sharing.may_be_overwritten(await, graphs["x"]));
  EXPECT_FALSE(graphs.model.sharing.may_be_overwritten(await, graphs["y"]));
}

TEST(Causality, AnEmitRunsOnlyItsOwnListeners) {
  const Graphs graphs(R"(
    input none A; event none e; event none f;
    par do await e; with await f; with await A; emit e; end)");
  const std::vector<PointId> awaits = graphs.all<stmt::Await>();
  const PointId emit = graphs.all<stmt::Emit>().front();
  EXPECT_TRUE(graphs.causality.consequences(emit).run.contains(awaits.at(0)));
  EXPECT_FALSE(graphs.causality.consequences(emit).run.contains(awaits.at(1)));
  EXPECT_EQ(graphs.causality.emit_depth(), 1);
}

TEST(Causality, AnotherActivationMayFeedAnIteratorFromBehindIt) {
  const auto feeds = [](const std::string& event) {
    const Graphs graphs(R"(
      event none e; event none other;
      code/await Item (none) -> none do await FOREVER; end
      pool[] Item items;
      code/await Scan (none) -> none do
        await outer.e;
        var&? Item it;
        loop it in outer.items do emit outer.)" +
                        event + R"(; end
        spawn Item() in outer.items;
      end
      pool[2] Scan scans; spawn Scan() in scans; await FOREVER;)");
    return graphs.causality.feeds_its_pool(graphs.all<stmt::ForEach>().front());
  };
  EXPECT_TRUE(feeds("e"));
  EXPECT_FALSE(feeds("other"));
}

TEST(Dangling, AWatchingKeepsAnAliasLiveUnlessItCanBePaused) {
  const auto is_watched = [](const std::string& before, const std::string& after) {
    const Graphs graphs(R"(
      input none A; input bool P; output none O;
      code/await Sub (none) -> none do await A; end
      var&? Sub s = spawn Sub();)" +
                        before + "watching s do every A do emit O; end end" + after + "escape 0;");
    const Dangling dangling(graphs.outline, graphs.storage, graphs.model.effects, graphs.model.sharing,
                            graphs.causality, {});
    return dangling.is_watched(graphs.all<stmt::EmitOutput>().front(), graphs["s"]);
  };
  EXPECT_TRUE(is_watched(" ", " "));
  EXPECT_FALSE(is_watched(" pause/if P do ", " end "));
}

}  // namespace
}  // namespace ceu::graph
