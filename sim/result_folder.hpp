#pragma once

#include "replay/predict.hpp"
#include "support/json.hpp"

namespace ballast {

inline constexpr int result_format_version = 1;

/// The files of `predict -o`. Opening it first finds a bad folder before the long work is done.
class ResultFolder {
 public:
  explicit ResultFolder(const std::filesystem::path& folder);

  /// Replaces the folder's files only once all the new ones are whole.
  void write(const Allocation& allocation, const Prediction& prediction, const Json& summary);

 private:
  /// Makes the folder, and removes it again if it is new and was left empty.
  struct Folder {
    explicit Folder(std::filesystem::path folder);
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;
    ~Folder();

    std::filesystem::path path;
    bool is_new = false;
  };

  Folder folder_;
  OutputFile summary_;
  OutputFile runs_;
  OutputFile steps_;
  OutputFile ranks_;
};

}  // namespace ballast
