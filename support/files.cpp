#include "support/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <system_error>

#include "support/input_error.hpp"

namespace ballast {

namespace fs = std::filesystem;

File open_for_reading(const fs::path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw InputError({path}, "this is a folder", "name a file in it");
  File file{std::fopen(path.c_str(), "rbe")};
  if (!file) {
    throw InputError({path}, fmt::format("cannot read it: {}", std::strerror(errno)),
                     "check the name and the permissions");
  }
  return file;
}

File open_scratch_file() {
  std::string name = fs::temp_directory_path() / "ballast-XXXXXX";
  File file{fdopen(mkostemp(name.data(), O_CLOEXEC), "w+b")};
  if (!file) throw std::system_error(errno, std::generic_category(), "cannot make a temporary file");
  unlink(name.c_str());
  return file;
}

std::string read_from_start(std::FILE* file) {
  std::rewind(file);
  std::string content;
  std::array<char, 1 << 16> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file)) {
    content.append(block.data(), count);
  }
  return content;
}

OutputFile::OutputFile(const fs::path& path) : name_(path) {
  std::error_code ignored;
  if (!path.has_filename() || (fs::exists(path, ignored) && !fs::is_regular_file(path, ignored))) {
    throw InputError({name_}, "the output must be an ordinary file", "name a file, not a folder or a device");
  }
  constexpr int most_links = 40;
  // Resolving links first replaces the file that a link points to, and keeps the link.
  path_ = fs::absolute(path);
  for (int links = 0; links < most_links && fs::is_symlink(path_, ignored); ++links)
    path_ = path_.parent_path() / fs::read_symlink(path_);
  draft_path_ = fmt::format("{}.{}.partial", path_.string(), getpid());
  draft_.reset(std::fopen(draft_path_.c_str(), "wbe"));
  if (!draft_) fail();
}

OutputFile::~OutputFile() {
  if (draft_) unlink(draft_path_.c_str());
}

void OutputFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), draft_.get()) != bytes.size()) fail();
}

void OutputFile::flush() {
  if (std::fflush(draft_.get()) != 0) fail();
}

void OutputFile::commit() {
  flush();
  if (fsync(fileno(draft_.get())) != 0 || std::rename(draft_path_.c_str(), path_.c_str()) != 0) fail();
  draft_.reset();
}

void OutputFile::fail() const {
  throw InputError({name_}, fmt::format("cannot write it: {}", std::strerror(errno)),
                   "check that the folder exists, is writable and has room");
}

void write_file(const fs::path& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

void refuse_to_overwrite(const fs::path& input, const fs::path& output) {
  std::error_code ignored;
  if (fs::equivalent(input, output, ignored)) {
    throw InputError({output}, "the output would replace the input", "give -o another name");
  }
}

fs::path installed_path(const fs::path& part) {
  const fs::path folder = fs::read_symlink("/proc/self/exe").parent_path();
  for (const fs::path& root : {folder, folder.parent_path()}) {
    if (fs::exists(root / part)) return root / part;
  }
  throw std::runtime_error(
      fmt::format("{} is missing beside {}; build again", part.string(), folder.string()));
}

}  // namespace ballast
