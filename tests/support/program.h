// Running the program itself, in a folder of its own.
#pragma once

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>
#include <thread>

#include "tests/support/cases.h"

namespace velia {

namespace fs = std::filesystem;

inline std::string contents_of(const fs::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

class ProgramTest : public testing::Test {
 protected:
  struct Ending {
    int status;  ///< Negative for a signal.
    std::string out;
    std::string errors;
  };

  void SetUp() override {
    std::string name = (fs::temp_directory_path() / "velia-test-XXXXXX").string();
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder_ = name;
  }

  void TearDown() override { fs::remove_all(folder_); }

  [[nodiscard]] fs::path at(const std::string& name) const { return folder_ / name; }
  [[nodiscard]] std::string read(const std::string& name) const { return contents_of(at(name)); }
  void write(const std::string& name, const std::string& bytes) const {
    std::ofstream(at(name), std::ios::binary) << bytes;
  }
  [[nodiscard]] nlohmann::json summary(const std::string& output) const {
    return nlohmann::json::parse(read(output + "/summary.json"));
  }

  /// `prelude` is for the shell, such as a ulimit, or a LAUNCHER to run the program under.
  [[nodiscard]] pid_t start(const std::string& arguments,
                            const std::string& prelude = "true") const {
    std::string command =
        "cd '" + folder_.string() +
        "' && export LSAN_OPTIONS=suppressions='" VELIA_SOURCE "/tests/support/leaks.txt' && " +
        prelude + " && exec $LAUNCHER '" + program_ + "' " + arguments + " > stdout 2> stderr";
    std::string shell = "sh";
    std::string flag = "-c";
    char* words[] = {shell.data(), flag.data(), command.data(), nullptr};
    pid_t process = 0;
    EXPECT_EQ(posix_spawnp(&process, "sh", nullptr, nullptr, words, environ), 0);
    return process;
  }

  [[nodiscard]] Ending finish(pid_t process) const {
    int status = 0;
    waitpid(process, &status, 0);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status),
            fs::is_regular_file(at("stdout")) ? read("stdout") : "", read("stderr")};
  }

  [[nodiscard]] Ending velia(const std::string& arguments,
                             const std::string& prelude = "true") const {
    return finish(start(arguments, prelude));
  }

  /// Runs "case.toml" on the CPU, and expects that status.
  void run(const std::string& options, int status = 0) const {
    const Ending ending = velia("run case.toml --device cpu " + options);
    EXPECT_EQ(ending.status, status) << ending.errors;
  }

  /// A prelude that starts the program on several ranks of this machine, through `wrapper`. Open
  /// MPI leaks from plug-ins that it has unloaded by the end, which no suppression can name.
  static std::string under_mpirun(int ranks, const std::string& wrapper = "") {
    return "export ASAN_OPTIONS=detect_leaks=0 OMPI_ALLOW_RUN_AS_ROOT=1 "
           "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 "
           "OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1 OMPI_MCA_oob_tcp_if_include=lo "
           "OMPI_MCA_plm=isolated LAUNCHER='" VELIA_MPIRUN " -n " +
           std::to_string(ranks) + " " + wrapper + "'";
  }

  void wait_for(const std::string& name) const {
    for (int tries = 0; tries < 60000 && !fs::exists(at(name)); ++tries)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }

  std::string program_ = VELIA_PROGRAM;

 private:
  fs::path folder_;
};

}  // namespace velia
