#include "support/output_folder.hpp"

#include <sys/file.h>
#include <unistd.h>

#include "support/input_error.hpp"

namespace ballast {

OutputFolder::OutputFolder(std::filesystem::path path) : path_(std::move(path)) {
  std::error_code error;
  is_new_ = std::filesystem::create_directories(path_, error);
  if (!error && access(path_.c_str(), W_OK) != 0) error.assign(errno, std::generic_category());
  if (error) {
    throw InputError({path_}, "cannot make this folder or write in it: " + error.message(),
                     "give -o a folder that can be written");
  }
}

OutputFolder::~OutputFolder() {
  files_.clear();
  if (is_new_) rmdir(path_.c_str());
}

void OutputFolder::lock() {
  if (lock_) return;
  lock_.reset(std::fopen(path_.c_str(), "re"));
  if (lock_) flock(fileno(lock_.get()), LOCK_EX);
}

OutputFile& OutputFolder::file(const std::string& name) {
  return files_.try_emplace(name, path_ / name).first->second;
}

void OutputFolder::commit() {
  for (auto& [name, file] : files_) file.flush();
  lock();
  for (auto& [name, file] : files_) file.commit();
  for (const std::string& name : stale_) unlink((path_ / name).c_str());
  files_.clear();
  lock_.reset();
}

}  // namespace ballast
