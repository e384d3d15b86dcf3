#include "echo/link/directory.h"

#include <algorithm>
#include <mutex>
#include <utility>
#include <vector>

#include "echo/element_support.h"

namespace stereodecorr::gst {

struct Directory {
  struct Probe {
    std::shared_ptr<FarEnd> far_end;
    std::string name;
    const void* pipeline;
  };

  // Never destroyed, since a pipeline may outlive main().
  static Directory& get() {
    static auto* const directory = new Directory;
    return *directory;
  }

  // Probes in the canceller's own pipeline hide all others, so that calls can run side by side.
  void match(Subscription& subscription) const {
    std::vector<Probe> fitting = probes;
    std::erase_if(fitting, [&](const Probe& probe) {
      return !subscription.wanted_.empty() && probe.name != subscription.wanted_;
    });
    const auto keep_if_any = [&](const auto& preferred) {
      if (std::ranges::any_of(fitting, preferred)) {
        std::erase_if(fitting, [&](const Probe& probe) { return !preferred(probe); });
      }
    };
    keep_if_any([&](const Probe& probe) { return probe.pipeline == subscription.pipeline_; });
    keep_if_any([&](const Probe& probe) {
      return subscription.keeps_match_ && probe.far_end == subscription.match_.far_end;
    });

    if (fitting.size() == 1) {
      subscription.listener_.in_same_pipeline = fitting[0].pipeline == subscription.pipeline_;
      subscription.set_match({fitting[0].far_end, fitting[0].name, false});
    } else {
      subscription.set_match({nullptr, "", !fitting.empty()});
    }
  }

  template <class Change>
  static void change(const Change& apply) {
    Directory& directory = get();
    const std::scoped_lock lock(directory.mutex);
    apply(directory);
    for (Subscription* subscription : directory.subscriptions) {
      directory.match(*subscription);
    }
  }

  void remove(const FarEnd& far_end) {
    std::erase_if(probes, [&](const Probe& probe) { return probe.far_end.get() == &far_end; });
  }

  std::mutex mutex;
  std::vector<Probe> probes;
  std::vector<Subscription*> subscriptions;
};

void list_probe(const std::shared_ptr<FarEnd>& far_end, GstElement* element) {
  const Ref<gchar> name(gst_element_get_name(element));
  const void* pipeline = pipeline_of(element);
  Directory::change([&](Directory& directory) {
    directory.remove(*far_end);
    directory.probes.push_back({far_end, name ? name.get() : "", pipeline});
  });
}

void unlist_probe(const FarEnd& far_end) {
  Directory::change([&](Directory& directory) { directory.remove(far_end); });
}

void Subscription::open(GstElement* element) {
  const void* pipeline = pipeline_of(element);
  Directory::change([&](Directory& directory) {
    pipeline_ = pipeline;
    std::erase(directory.subscriptions, this);
    directory.subscriptions.push_back(this);
  });
}

void Subscription::close() {
  Directory::change([&](Directory& directory) {
    std::erase(directory.subscriptions, this);
    keeps_match_ = false;
    set_match({});
  });
}

void Subscription::set_wanted(std::string name) {
  Directory::change([&](Directory& /*directory*/) { wanted_ = std::move(name); });
}

std::string Subscription::wanted() const {
  const std::scoped_lock lock(Directory::get().mutex);
  return wanted_;
}

Subscription::Match Subscription::match() const {
  const std::scoped_lock lock(Directory::get().mutex);
  return match_;
}

void Subscription::set_match(Match match) {
  if (match.far_end != match_.far_end) {
    if (match_.far_end) {
      match_.far_end->remove_listener(listener_);
    }
    if (match.far_end) {
      match.far_end->add_listener(listener_);
    }
    ++version_;
  }
  expects_probe_ = match.ambiguous || !wanted_.empty();
  match_ = std::move(match);
}

}  // namespace stereodecorr::gst
