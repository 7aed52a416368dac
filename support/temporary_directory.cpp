#include "support/temporary_directory.hpp"

#include <sys/file.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <system_error>

namespace ballast {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view folder_prefix = "ballast-";

/// The system frees a lock when its process dies. On a shared disk, locks may hold only within one host.
std::string lock_name() {
  utsname system{};
  uname(&system);
  return std::string("in-use-on-") + system.nodename;
}

bool is_abandoned(const fs::path& folder) {
  struct stat status {};
  if (lstat(folder.c_str(), &status) != 0 || !S_ISDIR(status.st_mode) || status.st_uid != geteuid())
    return false;
  const File lock{std::fopen((folder / lock_name()).c_str(), "r+e")};
  return lock && flock(fileno(lock.get()), LOCK_EX | LOCK_NB) == 0;
}

void remove_abandoned_in(const fs::path& parent) {
  std::error_code error;
  for (fs::directory_iterator entry(parent, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    std::error_code ignored;
    if (entry->path().filename().string().starts_with(folder_prefix) && is_abandoned(entry->path()))
      fs::remove_all(entry->path(), ignored);
  }
}

}  // namespace

void remove_abandoned_directories() {
  std::error_code ignored;
  remove_abandoned_in(fs::temp_directory_path(ignored));
}

TemporaryDirectory::TemporaryDirectory() : TemporaryDirectory(fs::temp_directory_path()) {}

TemporaryDirectory::TemporaryDirectory(const fs::path& parent) {
  remove_abandoned_in(parent);
  std::string name = (fs::absolute(parent) / folder_prefix).string() + "XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    throw std::system_error(errno, std::generic_category(), "cannot make a temporary folder");
  outer_path_ = name;
  // The file gets its name only once it is locked, or another run could take it for abandoned.
  const fs::path draft = outer_path_ / "lock";
  lock_.reset(std::fopen(draft.c_str(), "we"));
  if (lock_ && flock(fileno(lock_.get()), LOCK_EX | LOCK_NB) == 0)
    fs::rename(draft, outer_path_ / lock_name());
  fs::create_directory(path_ = outer_path_ / "work");
}

TemporaryDirectory::~TemporaryDirectory() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
  lock_.reset();  // NFS cannot remove a folder with an open file.
  fs::remove_all(outer_path_, ignored);
}

}  // namespace ballast
