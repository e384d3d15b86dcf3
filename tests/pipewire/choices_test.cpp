// The desktop program's command line, devices and status line, with no server.

#include <gmock/gmock.h>

#include <stdexcept>

#include "graph.h"
#include "options.h"
#include "status_line.h"

namespace stereodecorr::desktop {
namespace {

Options parsed(std::vector<std::string> words) {
  words.insert(words.begin(), "stereodecorr-pipewire");
  std::vector<char*> pointers(words.size());
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  return parse_options(pointers);
}

TEST(DesktopOptions, AreNamedAsTheElementsNameThem) {
  const Options options =
      parsed({"--speakers", "hall", "--microphone=desk", "--preset=strong", "--suppression", "0.25",
              "--tail=400", "--noise-suppression", "--make-default"});
  EXPECT_EQ(options.speakers + options.microphone, "halldesk");
  EXPECT_EQ(options.preset, find_preset("strong"));
  EXPECT_EQ(options.switches.suppression, 0.25F);
  EXPECT_EQ(options.switches.tail_ms, 400);
  EXPECT_TRUE(options.switches.noise_suppression && options.make_default);
  EXPECT_FALSE(parsed({"--noise-suppression=false"}).switches.noise_suppression);
}

TEST(DesktopOptions, AFaultIsNamed) {
  for (const auto& fault :
       std::vector<std::pair<std::string, std::string>>{{"--tail=19", "from 20 to 500, not '19'"},
                                                        {"--tail=40ms", "not '40ms'"},
                                                        {"--suppression=nan", "from 0 to 1"},
                                                        {"--preset=loud", "gentle"},
                                                        {"--speakers", "--speakers needs a value"},
                                                        {"--microphone=", "a device's name"},
                                                        {"--noise-suppression=2", "true or false"},
                                                        {"--volume", "unknown option '--volume'"},
                                                        {"-xy", "unknown option '-x'"},
                                                        {"hall", "unexpected argument 'hall'"}}) {
    EXPECT_THAT([&] { parsed({fault.first}); },
                testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr(fault.second)));
  }
}

class DesktopGraph : public testing::Test {
 protected:
  DesktopGraph() {
    for (const Node& node : {Node{1, 1, "card.out", "Café speakers", "Audio/Sink"},
                             Node{2, 2, "card.in", "Card", "Audio/Source"},
                             Node{3, 3, "usb.in", "Card", "Audio/Source/Virtual"},
                             Node{4, 4, kOfferedNames[kMicrophone], "", "Audio/Source"},
                             Node{5, 5, kStreamNames[kMicrophone], "", "Stream/Input/Audio"},
                             Node{6, 6, kStreamNames[kSpeakers], "", "Stream/Output/Audio"}}) {
      graph.nodes[node.id] = node;
    }
    graph.links = {{10, {2, 5}}, {11, {6, 1}}};
  }

  Graph graph;
};

TEST_F(DesktopGraph, ADeviceGoesByNameDescriptionOrId) {
  EXPECT_EQ(graph.devices(kMicrophone).size(), 2U);
  for (const char* text : {"card.out", "Café speakers", "1"}) {
    EXPECT_EQ(graph.find_device(kSpeakers, text), &graph.nodes[1]) << text;
  }
  for (const char* text : {"Card", "card.out", kOfferedNames[kMicrophone]}) {
    EXPECT_EQ(graph.find_device(kMicrophone, text), nullptr) << text;
  }
}

TEST_F(DesktopGraph, ASinksMonitorIsNoMicrophone) {
  EXPECT_EQ(graph.device_in_use(kMicrophone), &graph.nodes[2]);
  graph.links[12] = {1, 5};
  EXPECT_EQ(graph.device_in_use(kMicrophone), nullptr);
  graph.remove(12);
  graph.remove(2);
  EXPECT_EQ(graph.device_in_use(kMicrophone), nullptr);
}

TEST_F(DesktopGraph, TheStatusLineFitsItsTerminal) {
  const Call::Status status = {.recorded_ns = 0, .echo_found = true, .removed_db = 31.6F};
  EXPECT_EQ(describe_status(&graph, status, 0, 79),
            "Café speakers | Card | echo found, 32 dB removed");
  EXPECT_EQ(describe_status(&graph, status, 0, 39), "Café | Card | echo found, 32 dB removed");
  EXPECT_EQ(describe_status(&graph, {0, false, 0, true}, 0, 79),
            "Café speakers | Card | no echo found, voice");
  graph.remove(2);
  EXPECT_EQ(describe_status(&graph, status, 5'000'000'000, 79),
            "Café speakers | no microphone | nobody records");
}

}  // namespace
}  // namespace stereodecorr::desktop
