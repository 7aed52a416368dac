#pragma once

// Registers the built-in models, and makes the one that the user names.

#include <string>
#include <vector>

#include "emulation/model/model.hpp"
#include "emulation/model/parameters.hpp"
#include "support/files.hpp"
#include "support/temporary_directory.hpp"

namespace ballast {

/// A model's file defines one of these, which puts the model into the catalogue.
struct ModelEntry {
  ModelEntry(std::string_view model_name, Model (*make_model)(Parameters&)) noexcept;

  std::string_view name;
  Model (*make)(Parameters&);
};

[[nodiscard]] std::vector<std::string> model_names();

/// A model's name and the user's settings for it.
struct ModelRequest {
  std::string name;
  std::vector<Setting> settings;
  Source source;

  /// Where a FLAME model has been prepared, and what keeps that folder.
  std::filesystem::path flame_folder;
  std::shared_ptr<TemporaryDirectory> scratch;
  std::vector<std::string> notes;

  [[nodiscard]] bool is_flame() const { return !flame_folder.empty(); }
};

/// `model` is a built-in name, or a YAML file with a `model` key and parameters.
[[nodiscard]] ModelRequest request_model(const std::string& model);

/// Throws an InputError for an unknown model or a bad parameter.
[[nodiscard]] Model make_model(const ModelRequest& request);

}  // namespace ballast
