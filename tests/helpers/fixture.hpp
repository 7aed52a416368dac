#pragma once

// What most tests share: a sandbox to run the command in, small inputs, and paths to data.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "support/files.hpp"
#include "support/json.hpp"
#include "support/temporary_directory.hpp"

namespace ballast {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

inline const std::filesystem::path source_folder = BALLAST_SOURCE_DIR;
/// Public files that other people wrote. They are not part of the project, and may be absent.
inline const std::filesystem::path public_data = source_folder / "../shared/data";

#define SKIP_WITHOUT_PUBLIC_DATA() \
  if (!std::filesystem::exists(public_data)) GTEST_SKIP() << public_data << " is absent"

inline const std::filesystem::path shared_cases = source_folder / "../shared/cases";

#define SKIP_WITHOUT_SHARED_CASES() \
  if (!std::filesystem::exists(shared_cases)) GTEST_SKIP() << shared_cases << " is absent"

/// With these, a message takes its latency plus its bytes over the bandwidth.
inline constexpr const char* plain_factors =
    R"(<prop id="smpi/bw-factor" value="0:1"/><prop id="smpi/lat-factor" value="0:1"/>
       <prop id="network/crosstraffic" value="0"/><prop id="network/TCP-gamma" value="1e30"/>)";

/// For Open MPI 4 and 5, on loopback and shared memory.
inline const std::string local_mpirun =
    "OMPI_MCA_oob_tcp_if_include=lo mpirun --allow-run-as-root --oversubscribe --mca btl self,vader --mca "
    "pml ob1";

struct Ended {
  int status = 0;
  std::string out;
  std::string err;
};

/// Hosts on one switch, where a message between two of them crosses two links.
struct Cluster {
  int hosts = 4;
  int cores = 1;
  double speed_flops_per_s = 1e9;
  double link_bytes_per_s = 1e15;
  double link_latency_s = 0;
  std::string config;
};

/// A test with a folder of its own, in which it can run shell commands with `ballast` on the path.
class Sandbox : public testing::Test {
 protected:
  [[nodiscard]] std::filesystem::path path(const std::string& name) const { return folder_.path() / name; }
  std::filesystem::path write(const std::string& name, std::string_view content);
  [[nodiscard]] std::string read(const std::string& name) const;
  [[nodiscard]] std::vector<std::string> file_names(const std::string& folder = ".") const;

  Ended shell(const std::string& command);
  /// Runs `ballast ARGUMENTS --json`, which must succeed.
  Json ballast(const std::string& arguments);
  /// Runs `ballast ARGUMENTS`, which must exit with status 2, and returns its message.
  std::string refusal(const std::string& arguments);

  /// Writes the file `name`.
  void write_cluster(const std::string& name, const Cluster& cluster);
  /// Imports load.trace: a row for each step, with the flops of cells 1, 2, ... along x.
  void import_row_of_cells(const std::vector<std::vector<double>>& flops, double message_bytes = 0,
                           double state_bytes = 0);

 private:
  TemporaryDirectory folder_;
};

/// The message of the InputError that `work` throws, or "no error".
std::string input_error_of(const std::function<void()>& work);

[[nodiscard]] inline double number(const Json& json, const char* pointer) {
  return json.at(Json::json_pointer(pointer));
}

}  // namespace ballast
