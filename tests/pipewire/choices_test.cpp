// The desktop program's command line, devices, status and saved default, with no server.

#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>
#include <stdexcept>

#include "graph.h"
#include "options.h"
#include "saved_default.h"
#include "status.h"

namespace stereodecorr::programs::desktop {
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

TEST(DesktopOptions, EchoIsExpectedAndTheTwoWaysOfRoutingExcludeEachOther) {
  EXPECT_TRUE(parsed({"--all-programs"}).switches.expect_echo);
  EXPECT_FALSE(parsed({"--expect-echo=false"}).switches.expect_echo);
  EXPECT_FALSE(parsed({"--tail=100"}).sets_expect_echo);
  EXPECT_TRUE(parsed({"--expect-echo"}).sets_expect_echo);
  EXPECT_THROW(parsed({"--all-programs", "--make-default"}), std::invalid_argument);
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

TEST_F(DesktopGraph, LoudspeakersComeInPairsAndAreEightAtMost) {
  for (std::uint32_t index = 0;
       const char* channel : {"FL", "FR", "FC", "LFE", "RL", "RR", "SL", "SR", "TC"}) {
    graph.ports[100 - index] = {1, true, index, channel};
    graph.ports[200 + index] = {1, false, index, channel};
    ++index;
  }
  EXPECT_EQ(loudspeakers_of(graph.layout(graph.nodes[1], kSpeakers)),
            (Layout{"FL", "FR", "RL", "RR", "SL", "SR", "FC", "LFE"}));
  EXPECT_EQ(lfe_channels_of(loudspeakers_of({"FL", "FR", "FC", "LFE", "RL", "RR"})), 0b100000U);
}

TEST_F(DesktopGraph, HeadphonesAreKnownByTheirFormOrTheirRoute) {
  Node& speakers = graph.nodes[1];
  for (const Card& card :
       {Card{"headset", "analog-output-speaker", "speaker"}, Card{"headphone", "", ""},
        Card{"internal", "analog-chat-output", "headset"},
        Card{"", "[Out] Headphones", "unknown"}}) {
    speakers.card = card;
    EXPECT_TRUE(speakers.is_worn()) << card.form_factor << card.route;
  }
  speakers.properties["api.bluez5.profile"] = "headset-head-unit";
  for (const Card& card : {Card{}, Card{"hands-free", "handsfree-hf-output", "handsfree"},
                           Card{"internal", "analog-output-speaker", "speaker"},
                           Card{"", "[Out] Headphones", "line"}}) {
    speakers.card = card;
    EXPECT_FALSE(speakers.is_worn()) << card.form_factor << card.route;
  }
}

TEST_F(DesktopGraph, OnlyARecorderAsksForTheHeadsetsMicrophone) {
  const Node* const headset = &graph.nodes[2];
  graph.nodes[2].properties["bluez5.loopback"] = "true";
  EXPECT_EQ(graph.recorded_headset(), nullptr);
  Node& user = graph.nodes[7] = {7, 7, "user", "", "Stream/Input/Audio"};
  graph.links[12] = {4, 7};
  EXPECT_EQ(graph.recorded_headset(), headset);
  user.properties = {{"stream.monitor", "true"}};
  EXPECT_EQ(graph.recorded_headset(), nullptr);

  user.properties = {{"node.link-group", "filter"}};
  graph.nodes[8] = {8, 8, "filter", "", "Audio/Source", user.properties};
  graph.links[13] = {8, 7};  // A ring.
  EXPECT_EQ(graph.recorded_headset(), nullptr);
  graph.nodes[9] = {9, 9, "recorder", "", "Stream/Input/Audio"};
  graph.links[13] = {8, 9};
  EXPECT_EQ(graph.recorded_headset(), headset);

  // Now that filter stands between the headset and the program.
  graph.links = {{10, {2, 7}}, {11, {8, 5}}, {12, {4, 9}}};
  EXPECT_EQ(graph.recorded_headset(), headset);
  graph.links[10] = {3, 7};
  EXPECT_EQ(graph.recorded_headset(), nullptr);
}

Status in_a_call() {
  return {.link = Status::Link::kWhole,
          .devices = {"Café speakers", "Card"},
          .played = true,
          .recorded = true,
          .call = {.echo_found = true, .removed_db = 31.6F}};
}

TEST(DesktopStatus, TheLineFitsItsTerminal) {
  Status status = in_a_call();
  EXPECT_EQ(status_line(status, 79), "Café speakers | Card | echo found, 32 dB removed");
  EXPECT_EQ(status_line(status, 39), "Café | Card | echo found, 32 dB removed");
  status.call = {.voice = true};
  EXPECT_EQ(status_line(status, 79), "Café speakers | Card | no echo found, voice");
  status.devices[kMicrophone].clear();
  status.recorded = false;
  EXPECT_EQ(status_line(status, 79), "Café speakers | no microphone | nobody records");
}

TEST(DesktopStatus, EachChangeIsOneEvent) {
  using testing::ElementsAre;
  EventLog log;
  Status status = in_a_call();
  EXPECT_THAT(log.events(status),
              ElementsAre("speakers: Café speakers", "microphone: Card", "echo found"));
  status.call.removed_db = 20;
  EXPECT_THAT(log.events(status), ElementsAre());
  status.played = false;
  EXPECT_THAT(log.events(status), ElementsAre("nothing plays through it"));
  EXPECT_THAT(log.events(status = in_a_call()), ElementsAre("echo found"));
  status.call.echo_found = false;
  EXPECT_THAT(log.events(status), ElementsAre("echo lost"));
  EXPECT_THAT(log.events({}), ElementsAre("waiting for the PipeWire server"));
}

TEST(DesktopSavedDefault, TellsNoChoiceFromNoFile) {
  const std::filesystem::path folder =
      testing::TempDir() + "stereodecorr-default-" + std::to_string(getpid());
  const SavedDefault saved(folder / "file");
  EXPECT_EQ(saved.read(), std::nullopt);
  for (const char* name : {"card.out", ""}) {
    saved.write(name);
    EXPECT_EQ(saved.read(), name);
  }
  std::ofstream(folder / "file") << "\xEF\xBB\xBF"
                                 << "card.out \r\n";
  EXPECT_EQ(saved.read(), "card.out");
  EXPECT_THROW(SavedDefault(folder / "file/below").write(""), std::filesystem::filesystem_error);
  saved.erase();
  EXPECT_TRUE(std::filesystem::remove(folder));
}

}  // namespace
}  // namespace stereodecorr::programs::desktop
