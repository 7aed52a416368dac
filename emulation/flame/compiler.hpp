#pragma once

// Builds a FLAME model's C files into a shared library for the engine to load.

#include <optional>

#include "emulation/flame/description.hpp"

namespace ballast::flame {

inline constexpr const char* library_file = "model.so";

/// A model's C code: its function files as they are, and what was generated for them in a folder.
class Sources {
 public:
  /// `user_flags` are for both compiling and linking, and may name more source files.
  Sources(const Description& model, std::filesystem::path folder, std::vector<std::string> user_flags);

  /// Writes `library_file`. Whatever the compiler rejects is an InputError.
  void compile(bool counts_blocks);

  /// The files that can look at an agent or a message, and how to parse them.
  [[nodiscard]] std::vector<std::string> model_files() const;
  [[nodiscard]] std::vector<std::string> parsing_flags() const;

 private:
  void link_library_of(const std::string& header);
  void follow_includes();
  /// What the compiler said, if it failed.
  [[nodiscard]] std::optional<std::string> try_compiling(bool counts_blocks) const;
  [[nodiscard]] InputError complaint(const std::string& output) const;

  const Description& model_;
  std::filesystem::path folder_;
  std::vector<std::string> user_flags_;
  std::vector<std::string> found_flags_;
  std::vector<std::string> libraries_;
  std::string standard_ = "-std=gnu99";
};

}  // namespace ballast::flame
