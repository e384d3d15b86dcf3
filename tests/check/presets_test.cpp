#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>

#include "rig.h"

namespace stereodecorr::check {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;
using testing::AllOf;
using testing::HasSubstr;

constexpr Settings kMine{.method = Method::kScal, .tilt = 0.3F, .noise_gain = 2.5F};

// As release 0.1.0 saves it. Every later release must load this text.
constexpr const char* kSavedFile =
    "[mine]\nmethod=scal\ntilt=0.3\nnoise-gain=2.5\n\n"
    "[_presets_]\nelement-name=GstStereoDecorr\nversion=0.1.0\n";
// As release 0.2.0 saves it, with `adaptive`.
constexpr const char* kSavedFileWithAdaptive =
    "[mine]\nmethod=scal\ntilt=0.3\nnoise-gain=2.5\nadaptive=false\n\n"
    "[_presets_]\nelement-name=GstStereoDecorr\nversion=0.2.0\n";

class Presets : public testing::Test {
 protected:
  ~Presets() override {
    fs::remove_all(home_ / "gstreamer-1.0");
    fs::remove_all(home_ / "system");
    g_unsetenv("GST_PRESET_PATH");
  }

  static void write(const fs::path& path, const std::string& bytes) {
    fs::create_directories(path.parent_path());
    std::ofstream(path, std::ios::binary) << bytes;
  }

  std::string user_file_bytes() const {
    std::ifstream file(user_file_, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }

  std::vector<std::string> names() const {
    g_auto(GStrv) list = gst_preset_get_preset_names(preset_);
    return {list, list + g_strv_length(list)};
  }

  // What a new element makes of a preset.
  static std::optional<Settings> loaded(const char* name) {
    const Rig rig;
    return gst_preset_load_preset(GST_PRESET(rig.element()), name) ? std::optional(rig.settings())
                                                                   : std::nullopt;
  }

  bool save_mine_as(const char* name) {
    rig_.set(kMine);
    return gst_preset_save_preset(preset_, name) != FALSE;
  }

  std::string warnings() const { return rig_.take_messages(GST_MESSAGE_WARNING); }

  const fs::path home_ = g_get_user_data_dir();
  const fs::path user_file_ = home_ / "gstreamer-1.0/presets/GstStereoDecorr.prs";
  Rig rig_;
  GstPreset* preset_ = GST_PRESET(rig_.element());
};

TEST_F(Presets, TheCoresAreBuiltInAndNeedNoFile) {
  EXPECT_THAT(names(), testing::ElementsAre("default", "gentle", "paper-p1", "paper-p2", "paper-p3",
                                            "strong"));
  for (const Preset& preset : presets()) {
    EXPECT_EQ(loaded(preset.name.data()), preset.settings) << preset.name;
  }
  EXPECT_FALSE(fs::exists(user_file_));
  EXPECT_EQ(warnings(), "");
}

TEST_F(Presets, LeaveSeedAndBypassAlone) {
  rig_.set("seed", "1");
  ASSERT_TRUE(save_mine_as("mine"));
  rig_.set("seed", "77");
  rig_.set("bypass", "true");
  for (const char* name : {"strong", "mine"}) {
    EXPECT_TRUE(gst_preset_load_preset(preset_, name));
    EXPECT_EQ(rig_.get<guint>("seed"), 77U);
    EXPECT_TRUE(rig_.settings().bypass);
  }
  g_auto(GStrv) properties = gst_preset_get_property_names(preset_);
  EXPECT_THAT(std::vector<std::string>(properties, properties + g_strv_length(properties)),
              testing::ElementsAre("method", "tilt", "noise-gain", "adaptive"));
}

TEST_F(Presets, KeepAdaptiveUnlessTheyAreBuiltInOrFromARelease) {
  write(user_file_, kSavedFile + "[odd]\nadaptive=often\n"s);
  for (const gboolean adaptive : {0, 1}) {
    rig_.set("adaptive", adaptive ? "true" : "false");
    ASSERT_TRUE(gst_preset_save_preset(preset_, "new"));
    rig_.set("adaptive", adaptive ? "false" : "true");
    EXPECT_TRUE(gst_preset_load_preset(preset_, "mine") &&
                gst_preset_load_preset(preset_, "strong"));
    EXPECT_NE(rig_.get<gboolean>("adaptive"), adaptive);
    EXPECT_TRUE(gst_preset_load_preset(preset_, "new"));
    EXPECT_EQ(rig_.get<gboolean>("adaptive"), adaptive);
  }
  EXPECT_FALSE(gst_preset_load_preset(preset_, "odd"));
  EXPECT_THAT(warnings(), HasSubstr("adaptive 'often', which must be true or false"));
}

TEST_F(Presets, TheSecondVersionOfTheFileLoadsWhole) {
  write(user_file_, kSavedFileWithAdaptive);
  rig_.set("adaptive", "true");
  ASSERT_TRUE(gst_preset_load_preset(preset_, "mine"));
  EXPECT_EQ(rig_.settings(), kMine);
  EXPECT_FALSE(rig_.get<gboolean>("adaptive"));
  EXPECT_EQ(warnings(), "");
}

TEST_F(Presets, AnUnknownNameIsRefusedWithTheChoices) {
  EXPECT_FALSE(gst_preset_load_preset(preset_, "stronk"));
  EXPECT_THAT(warnings(), AllOf(HasSubstr("'stronk'"), HasSubstr("gentle")));
  EXPECT_EQ(rig_.settings(), Settings{});
}

TEST_F(Presets, AUserSavesRenamesAndDeletes) {
  EXPECT_TRUE(gst_preset_is_editable(preset_));
  ASSERT_TRUE(save_mine_as("Salle à manger"));
  EXPECT_EQ(loaded("Salle à manger"), kMine);
  EXPECT_THAT(names(), testing::Contains("Salle à manger"));

  EXPECT_TRUE(gst_preset_rename_preset(preset_, "Salle à manger", "hall"));
  EXPECT_TRUE(gst_preset_rename_preset(preset_, "hall", "hall"));
  EXPECT_EQ(loaded("Salle à manger"), std::nullopt);
  EXPECT_EQ(loaded("hall"), kMine);

  EXPECT_TRUE(gst_preset_delete_preset(preset_, "hall"));
  EXPECT_EQ(loaded("hall"), std::nullopt);
  EXPECT_FALSE(gst_preset_delete_preset(preset_, "hall"));
}

TEST_F(Presets, RenamingNeverReplacesAnother) {
  ASSERT_TRUE(gst_preset_save_preset(preset_, "first"));
  ASSERT_TRUE(save_mine_as("second"));
  EXPECT_FALSE(gst_preset_rename_preset(preset_, "first", "second"));
  EXPECT_THAT(warnings(), HasSubstr("already"));
  EXPECT_EQ(loaded("first"), Settings{});
  EXPECT_EQ(loaded("second"), kMine);
}

TEST_F(Presets, MetaIsKeptThroughSavingAndRenaming) {
  const char* comment = " two\nlines \\ [x]=y";
  ASSERT_TRUE(save_mine_as("mine"));
  EXPECT_TRUE(gst_preset_set_meta(preset_, "mine", "comment", comment));
  EXPECT_FALSE(gst_preset_set_meta(preset_, "mine", "a=b", "c"));
  ASSERT_TRUE(save_mine_as("mine"));
  ASSERT_TRUE(gst_preset_rename_preset(preset_, "mine", "ours"));
  g_autofree gchar* kept = nullptr;
  EXPECT_TRUE(gst_preset_get_meta(preset_, "ours", "comment", &kept));
  EXPECT_STREQ(kept, comment);

  EXPECT_TRUE(gst_preset_set_meta(preset_, "ours", "comment", nullptr));
  g_autofree gchar* removed = nullptr;
  EXPECT_TRUE(gst_preset_get_meta(preset_, "ours", "comment", &removed));
  EXPECT_EQ(removed, nullptr);
}

TEST_F(Presets, AUsersHidesTheBuiltInOneOfItsNameUntilDeleted) {
  EXPECT_FALSE(gst_preset_delete_preset(preset_, "strong"));
  EXPECT_FALSE(gst_preset_rename_preset(preset_, "strong", "weak"));
  EXPECT_THAT(warnings(), HasSubstr("built in"));

  ASSERT_TRUE(save_mine_as("strong"));
  EXPECT_EQ(loaded("strong"), kMine);
  EXPECT_EQ(names().size(), presets().size());
  EXPECT_TRUE(gst_preset_delete_preset(preset_, "strong"));
  EXPECT_EQ(loaded("strong"), find_preset("strong"));
}

TEST_F(Presets, ANameThatTheFileCannotHoldIsRefused) {
  ASSERT_TRUE(save_mine_as("mine"));
  for (const char* name : {"", "_presets_", "a]b", "two\nlines", "\xFF"}) {
    EXPECT_FALSE(save_mine_as(name));
    EXPECT_THAT(warnings(), HasSubstr("name must be"));
    EXPECT_FALSE(gst_preset_rename_preset(preset_, "mine", name));
    EXPECT_FALSE(gst_preset_load_preset(preset_, name));
    EXPECT_FALSE(gst_preset_delete_preset(preset_, name));
  }
  EXPECT_EQ(loaded("mine"), kMine);
}

TEST_F(Presets, TheFirstReleasesFileLoadsHoweverAnEditorSavedIt) {
  const std::string text = kSavedFile;
  std::string windows = "\xEF\xBB\xBF";
  std::string utf16 = "\xFF\xFE";
  std::string old_mac;
  for (const char c : text) {
    windows += c == '\n' ? "\r\n"s : std::string(1, c);
    utf16 += {c, '\0'};
    old_mac += c == '\n' ? '\r' : c;
  }
  for (const std::string& bytes :
       {text, windows, utf16, old_mac,
        "# Typed\n [mine]\n method = SCAL \ntilt=.3\t\nnoise-gain=25e-1"s}) {
    write(user_file_, bytes);
    EXPECT_EQ(loaded("mine"), kMine) << bytes;
  }
}

TEST_F(Presets, SavingKeepsWhatOthersPutInTheFile) {
  ASSERT_TRUE(save_mine_as("first"));
  write(user_file_, user_file_bytes() + "# A remark\n[second]\ntilt=0.5\nfuture=1\n");
  ASSERT_TRUE(save_mine_as("third"));
  EXPECT_THAT(user_file_bytes(), AllOf(HasSubstr("# A remark"), HasSubstr("future=1")));
  EXPECT_EQ(loaded("second"), Settings{.tilt = 0.5F});
}

TEST_F(Presets, AnUnknownKeyIsReportedAndTheRestLoads) {
  write(user_file_, "[mine]\ntilt=0.5\nseed=5\n");
  EXPECT_TRUE(gst_preset_load_preset(preset_, "mine"));
  EXPECT_THAT(warnings(), HasSubstr("Ignoring 'seed'"));
  EXPECT_EQ(rig_.settings(), Settings{.tilt = 0.5F});
  EXPECT_EQ(rig_.get<guint>("seed"), 0U);
}

TEST_F(Presets, ABadValueIsNamedAndNothingIsSet) {
  for (const auto& [key, value] : {std::pair{"tilt"s, "0,5"s},
                                   {"tilt", "1.5"},
                                   {"tilt", "nan"},
                                   {"tilt", ""},
                                   {"tilt", "0\\5"},
                                   {"noise-gain", "-1"},
                                   {"method", "comb"}}) {
    write(user_file_, ("[mine]\nmethod=scal\ntilt=0.1\nnoise-gain=2\n" + key).append("=" + value));
    EXPECT_FALSE(gst_preset_load_preset(preset_, "mine"));
    EXPECT_THAT(warnings(), AllOf(HasSubstr(user_file_), HasSubstr(key), HasSubstr(value + "'")));
    EXPECT_EQ(rig_.settings(), Settings{});
  }
  write(user_file_, "[mine]\n");
  EXPECT_FALSE(gst_preset_load_preset(preset_, "mine"));
}

TEST_F(Presets, ADamagedFileIsReportedNeverOverwrittenAndSparesTheBuiltInOnes) {
  for (const std::string& bytes : {"[mine]\ntilt=0.5\n[bro"s, "[\0m\0]\0"s, "\xFF\xFE["s}) {
    write(user_file_, bytes);
    EXPECT_FALSE(gst_preset_load_preset(preset_, "mine"));
    EXPECT_THAT(warnings(), AllOf(HasSubstr(user_file_), HasSubstr("Repair or remove")));
    EXPECT_FALSE(save_mine_as("other"));
    EXPECT_EQ(user_file_bytes(), bytes);
    EXPECT_EQ(loaded("gentle"), find_preset("gentle"));
  }
}

TEST_F(Presets, AFailedSaveIsReported) {
  write(user_file_.parent_path(), "a file where the folder should be");
  EXPECT_FALSE(save_mine_as("mine"));
  EXPECT_THAT(warnings(), HasSubstr("Cannot write"));
}

TEST_F(Presets, TheUsersFileComesBeforeThePresetPathAndThatBeforeTheSystems) {
  const fs::path extra = home_ / "gstreamer-1.0/extra";
  g_setenv("GST_PRESET_PATH", extra.c_str(), TRUE);
  float tilt = 0;
  for (const fs::path& folder :
       {home_ / "system/gstreamer-1.0/presets", extra, user_file_.parent_path()}) {
    tilt += 0.25F;
    write(folder / user_file_.filename(), "[room]\ntilt=" + std::to_string(tilt));
    EXPECT_EQ(loaded("room"), Settings{.tilt = tilt});
  }
}

}  // namespace
}  // namespace stereodecorr::check
