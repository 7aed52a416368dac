#include "emulation/model/catalogue.hpp"

#include <algorithm>

namespace ballast {
namespace {

std::vector<ModelEntry>& catalogue() {
  static std::vector<ModelEntry> entries;
  return entries;
}

void check_declarations(const Model& model) {
  if (model.phases.empty() || model.phases.size() > most_phases || model.boards.size() > most_marked_boards ||
      !model.found) {
    throw std::logic_error(fmt::format("{} needs founders, 1 to {} phases and at most {} boards", model.name,
                                       most_phases, most_marked_boards));
  }
  if (std::ranges::count(model.boards, true, &BoardInfo::linked) > 1)
    throw std::logic_error(fmt::format("{} has more than one linked board", model.name));
  for (const BoardInfo& board : model.boards) {
    if (board.posting_phase < board.reading_phase && board.reading_phase < model.phases.size()) continue;
    throw std::logic_error(fmt::format("board '{}' of {} needs a phase that posts and a later one that reads",
                                       board.name, model.name));
  }
}

}  // namespace

ModelEntry::ModelEntry(std::string_view model_name, Model (*make_model)(Parameters&)) noexcept
    : name(model_name), make(make_model) {
  catalogue().insert(std::ranges::upper_bound(catalogue(), name, {}, &ModelEntry::name), *this);
}

std::vector<std::string> model_names() { return names_in(catalogue()); }

ModelRequest request_model(const std::string& model) {
  const std::vector<std::string> names = model_names();
  const bool built_in = std::ranges::find(names, canonical_name(model)) != names.end();
  std::error_code ignored;
  const bool names_a_file =
      model.find_first_of("./") != std::string::npos || std::filesystem::exists(model, ignored);
  if (built_in || !names_a_file) return {.name = model};

  std::vector<Setting> settings = read_yaml_settings(model);
  const auto name = std::ranges::find(settings, "model", &Setting::key);
  if (name == settings.end()) {
    throw InputError(
        {model}, "the file names no model",
        fmt::format("add a line such as 'model: {}'; the models are: {}", names.back(), join(names)));
  }
  ModelRequest request{.name = name->value, .source = name->source};
  settings.erase(name);
  request.settings = std::move(settings);
  return request;
}

Model make_model(const ModelRequest& request) {
  const ModelEntry& entry = choose(catalogue(), "model", request.name, request.source);
  Parameters parameters(request.settings);
  Model model = entry.make(parameters);
  model.name = entry.name;
  parameters.refuse_unknown(model.name);
  model.parameters = parameters.values();
  check_declarations(model);
  return model;
}

}  // namespace ballast
