#include "emulation/flame/package.hpp"

#include <map>

#include "support/files.hpp"

namespace ballast::flame {

namespace {

constexpr const char* package_file = "package";

std::map<std::filesystem::path, std::shared_ptr<const Package>>& loaded_packages() {
  static std::map<std::filesystem::path, std::shared_ptr<const Package>> loaded;
  return loaded;
}

}  // namespace

void save(const Package& package, const std::filesystem::path& folder) {
  std::string bytes;
  append_text(bytes, std::filesystem::absolute(package.model.file).native());
  append_bytes(bytes, package.grid);
  append_bytes(bytes, package.first_iteration);
  append_bytes(bytes, package.counts_blocks);
  append_list(bytes, package.positions);
  append_list(bytes, package.boards);
  for (const std::vector<std::size_t>& variables : package.needed) append_list(bytes, variables);
  append_list(bytes, package.constants);
  append_list(bytes, package.founders);
  append_text(bytes, package.founder_memories);
  append_bytes(bytes, package.largest_founder_bytes);
  append_text(bytes, package.assumptions);
  write_file(folder / package_file, bytes);
  loaded_packages().erase(folder);
}

std::shared_ptr<const Package> load_package(const std::filesystem::path& folder) {
  auto& loaded = loaded_packages();
  if (loaded.contains(folder)) return loaded[folder];
  const std::string saved = read_from_start(open_for_reading(folder / package_file).get());
  ByteReader bytes(saved);
  const auto package = std::make_shared<Package>();
  package->model = read_description(bytes.text());
  package->grid = bytes.value<Grid>();
  package->first_iteration = bytes.value<int>();
  package->counts_blocks = bytes.value<bool>();
  package->positions = bytes.list<PositionFields>();
  package->boards = bytes.list<BoardPlan>();
  while (package->needed.size() < package->model.messages.size())
    package->needed.push_back(bytes.list<std::size_t>());
  package->constants = bytes.list<char>();
  package->founders = bytes.list<Founder>();
  package->founder_memories = bytes.text();
  package->largest_founder_bytes = bytes.value<std::size_t>();
  package->assumptions = bytes.text();
  return loaded[folder] = package;
}

}  // namespace ballast::flame
