#include "emulation/flame/compiler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "emulation/flame/generator.hpp"
#include "support/child_process.hpp"
#include "support/numbers.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"
#include "support/text_reader.hpp"

namespace ballast::flame {

namespace {

namespace fs = std::filesystem;

constexpr std::size_t largest_source_bytes = 64 << 20;

/// Headers that real models use, and the flags that each needs.
const std::vector<std::pair<std::string, std::vector<std::string>>> known_libraries{
    {"gsl/", {"-lgsl", "-lgslcblas"}}, {"fftw3.h", {"-lfftw3"}}, {"uuid/", {"-luuid"}}};

std::vector<std::string> includes_of(const fs::path& file) {
  std::vector<std::string> names;
  const std::string text = read_text(file, largest_source_bytes);
  for (std::string_view line : split(text, '\n')) {
    line = trim(line);
    const std::size_t start = line.find_first_of("\"<");
    if (line.starts_with('#') && trim(line.substr(1)).starts_with("include") && start != std::string::npos)
      names.emplace_back(line.substr(start + 1, line.find_first_of("\">", start + 1) - start - 1));
  }
  return names;
}

fs::path support_folder() { return installed_path("share/ballast/flame"); }

template <class... Lists>
std::vector<std::string> concatenated(std::vector<std::string> all, const Lists&... lists) {
  (all.insert(all.end(), lists.begin(), lists.end()), ...);
  return all;
}

}  // namespace

Sources::Sources(const Description& model, fs::path folder, std::vector<std::string> user_flags)
    : model_(model), folder_(std::move(folder)), user_flags_(std::move(user_flags)) {
  write_file(folder_ / "header.h", model_header(model));
  write_file(folder_ / "rules.c", rules_source(model));
  write_file(folder_ / "glue.c", glue_source(model));
  for (const AgentType& agent : model.agents)
    write_file(folder_ / (agent.memory.name + "_agent_header.h"), agent_header(agent));
  // Files in subfolders include "../header.h", which these folders lead to.
  fs::path deeper = folder_;
  for (int depth = 0; depth < 8; ++depth, deeper /= "_") {
    fs::create_directories(deeper);
    found_flags_.push_back("-I" + deeper.string());
  }
  const fs::path home = fs::absolute(model.file).parent_path();
  found_flags_.insert(found_flags_.end(), {"-I" + support_folder().string(), "-iquote", home, "-w"});
  if (fs::exists(home / "header.h"))
    found_flags_.insert(found_flags_.end(), {"-include", folder_ / "header.h"});
  follow_includes();
}

void Sources::link_library_of(const std::string& header) {
  for (const auto& [mark, flags] : known_libraries) {
    if (!header.starts_with(mark) || std::ranges::count(libraries_, flags[0]) > 0) continue;
    libraries_ = concatenated(libraries_, flags);
    if (mark == "gsl/") found_flags_.emplace_back("-DGSL_LIB");
  }
}

/// Finds the libraries that the model uses, and the names under which it looks for its agents' headers.
void Sources::follow_includes() {
  std::vector<fs::path> files = model_.function_files;
  std::set<fs::path> seen;
  for (std::size_t i = 0; i < files.size(); ++i) {
    for (const std::string& name : includes_of(files[i])) {
      link_library_of(name);
      // Models written on Windows or a Mac get the letter case wrong.
      const std::string own_name = fs::path(name).filename();
      for (const AgentType& agent : model_.agents) {
        if (canonical_name(own_name) == canonical_name(agent.memory.name + "_agent_header.h"))
          write_file(folder_ / own_name, agent_header(agent));
      }
      std::error_code missing;
      const fs::path beside = fs::canonical(files[i].parent_path() / name, missing);
      if (!missing && fs::is_regular_file(beside) && seen.insert(beside).second) files.push_back(beside);
    }
  }
}

std::vector<std::string> Sources::model_files() const {
  std::vector<std::string> files{folder_ / "rules.c"};
  for (const fs::path& file : model_.function_files)
    files.push_back(file.string().starts_with('-') ? "." / file : file);
  return files;
}

std::vector<std::string> Sources::parsing_flags() const {
  std::vector<std::string> flags = concatenated({standard_}, found_flags_, user_flags_);
  std::erase_if(flags, [](const std::string& flag) {
    return flag.ends_with(".c") || flag.ends_with(".o") || flag.ends_with(".a") || flag.ends_with(".so");
  });
  return flags;
}

std::optional<std::string> Sources::try_compiling(bool counts_blocks) const {
  const std::vector<std::string> compiler{
      "cc", "-O2", "-fPIC", "-fcommon", "-fexceptions", "-ffp-contract=off", "-fno-diagnostics-color"};
  const std::string support = folder_ / "support.o";
  const std::vector<std::string> counting(counts_blocks ? 1 : 0, "-fsanitize-coverage=trace-pc");
  const std::vector<std::string> linking{
      folder_ / "glue.c", support, "-shared", "-Wl,-Bsymbolic,--no-undefined", "-o", folder_ / library_file};
  for (const std::vector<std::string>& arguments :
       {concatenated(compiler, found_flags_,
                     std::vector<std::string>{"-c", support_folder() / "flame_support.c", "-o", support}),
        concatenated(compiler, std::vector{standard_}, counting, found_flags_, model_files(), linking,
                     user_flags_, libraries_, std::vector<std::string>{"-lm"})}) {
    ChildProcess child([&]() -> std::string {
      execute({.arguments = arguments, .environment = {"LC_ALL=C", "TMPDIR=" + folder_.string()}});
    });
    Progress progress("Compiling");
    const bool succeeded = child.wait([&] { progress.show_waiting(); });
    static_cast<void>(child.result());  // Throws if there is no compiler.
    if (!succeeded) return child.output();
  }
  return std::nullopt;
}

void Sources::compile(bool counts_blocks) {
  const std::optional<std::string> output = try_compiling(counts_blocks);
  if (!output) return;
  // Strict C leaves names such as random and y1 to the model.
  standard_ = "-std=c99";
  if (try_compiling(counts_blocks)) throw complaint(*output);
}

InputError Sources::complaint(const std::string& output) const {
  const std::string flags_remedy =
      "correct it, or give what it lacks with --compiler-flags, as in '-I DIR -l NAME'";
  for (const std::string_view line : split(output, '\n')) {
    if (const std::size_t at = line.find("undefined reference to `"); at != std::string::npos) {
      const std::string_view name = line.substr(line.find('`', at) + 1, line.size() - line.find('`', at) - 2);
      const auto function = std::ranges::find(model_.functions, name, &Function::name);
      if (function != model_.functions.end())
        return {function->source, fmt::format("no function file defines {}", name),
                "write it, or list its file in <functionFiles>"};
      return {{model_.file},
              fmt::format("its functions use {}, which nothing defines", quote(name)),
              flags_remedy};
    }
    const std::size_t mark = line.find("error: ");
    if (mark == std::string::npos) continue;
    const std::vector<std::string_view> place = split(line.substr(0, mark), ':');
    if (const std::optional<double> number = place.size() > 2 ? parse_number(place[1]) : std::nullopt)
      return {{std::string(place[0]), static_cast<std::size_t>(*number)},
              fmt::format("the compiler says: {}", line.substr(mark + 7)),
              flags_remedy};
  }
  return {{model_.file}, fmt::format("the compiler says: {}", split(output, '\n')[0]), flags_remedy};
}

}  // namespace ballast::flame
