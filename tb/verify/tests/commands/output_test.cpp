// What an output may replace, and output that cannot be written.
#include <support/board.h>
#include <support/recording.h>

namespace mmusim::test {
namespace {

/// Each writes to the path that is put after it.
std::vector<host::Words> writers(const std::string& trace) {
  return {{"run", trace, "--limit", "1K", "--json"},
          {"run", trace, "--limit", "1K", "--timeline"},
          {"run", trace, "--limit", "1K", "--profile"},
          {"cosim", "--stress", "100", "--out"},
          {"curve", trace, "--limit", "1K", "--out"},
          {"pages", trace, "--limit", "1K", "--frames", "4", "--out"},
          {"info", trace, "--json"},
          {"convert", trace, "--out"}};
}

class Output : public testing::Test {
 protected:
  host::ScratchFolder folder;
  std::string contents = output_of({"generate", "uniform", "--out", "-"});
  std::string trace = folder.write("t.mmt", contents);
};

TEST_F(Output, AFullDiskIsAClearError) {
  for (const host::Words& words : writers(trace))
    EXPECT_THAT(complaint_of(words + host::Words{"/dev/full"}, 3), HasSubstr("No space left"));
}

TEST_F(Output, ABadPlaceIsFoundBeforeTheWork) {
  EXPECT_THAT(complaint_of({"run", "-", "--json", folder / "missing/r.json"}, 2, "not even a trace"),
              HasSubstr("cannot be written"));
  for (const host::Words& words : writers(trace))
    EXPECT_THAT(complaint_of(words + host::Words{folder.path()}), HasSubstr("cannot be written"));
}

TEST_F(Output, AnInputIsNeverOverwrittenEvenThroughALink) {
  host::fs::create_symlink(trace, folder / "link");
  for (const host::Words& words : writers(trace)) {
    if (words[1] != trace) continue;
    EXPECT_THAT(complaint_of(words + host::Words{folder / "link"}), HasSubstr("also an input"));
    EXPECT_THAT(complaint_of(words + host::Words{folder / "link"}), HasSubstr("also an input"));
  }
  EXPECT_EQ(host::read_file(trace), contents);
}

TEST_F(Output, NoFileOfTheUsersIsReplacedUnlessForced) {
  for (const char* precious :
       {"int main(void) {}\n", "notes", R"({"name": "mine"})", "<!DOCTYPE html>\n<title>Mine</title>", "a,b\nc,d\n",
        "# callgrind format\nversion: 1\ncreator: callgrind-3.19.0\n", "$date today $end\n", "\177ELF", "0x1000 R\n",
        "17\n4\n17\n", "3 1 0x1000 9 9\n", "[tlb]\nentires = 8\n", "X Y Z X\n",
        "<--record#->\n1 1: T7 read 8 byte(s) @ 0x5a6118\n",
        "==1== Lackey\nsome\nprogram's\noutput\nI  0400,3\n L zz,3\n", "\x1f\x8b\x08 cut short"}) {
    const std::string path = folder.write("precious", precious);
    for (const host::Words& words : writers(trace))
      EXPECT_THAT(complaint_of(words + host::Words{path}), HasSubstr("--force"));
    EXPECT_THAT(complaint_of({"record", "--out", path, "--", "true"}), HasSubstr("--force"));
    EXPECT_THAT(complaint_of(boot_pager("--record") + host::Words{path}), HasSubstr("--force"));
    EXPECT_EQ(host::read_file(path), precious);
    output_of({"info", trace, "--json", path, "--force"});
    EXPECT_EQ(read_json(path)["format"], "mmt");
  }
}

TEST_F(Output, ACommandCanBeRunAgainOverItsOwnOutput) {
  int number = 0;
  for (const host::Words& words : writers(trace)) {
    const host::Words again = words + host::Words{folder / std::to_string(++number)};
    output_of(again);
    EXPECT_EQ(command(again).status, 0) << host::shell_line(again);
  }
}

TEST_F(Output, AProfileCanBeWrittenAgainAsATable) {
  const host::Words words{"run", sample("graph"), "--limit", "10K", "--profile", folder / "x.csv"};
  output_of(words);
  EXPECT_EQ(command(words).status, 0);
}

TEST_F(Output, OneKindOfOutputDoesNotReplaceAnother) {
  const host::Words options{"--json", "--timeline", "--out", "--profile"};
  for (const std::string& first : options) {
    const std::string path = folder.write("made", "");
    output_of({"run", trace, "--limit", "1K", first, path});
    for (const std::string& second : options)
      EXPECT_EQ(command({"run", trace, "--limit", "1K", second, path}).status, first == second ? 0 : 2)
          << first << second;
  }
}

TEST_F(Output, AReportSparesAResultThatWasMeantAsItsInput) {
  const std::string result = output_of({"run", trace, "--limit", "1K", "--json", "-"});
  complaint_of({"report", "--out", folder.write("a.json", result), folder.write("b.json", result)});
  EXPECT_EQ(host::read_file(folder / "a.json"), result);
}

TEST_F(Output, TheFilesInAFolderOfOutputsAreSparedToo) {
  const host::Words sweep{"sweep", trace, "--limit", "1K", "--out", folder.path()};
  output_of(sweep);
  for (const char* name : {"results.csv", "report.html", "findings.json"}) {
    folder.write(name, "mine");
    EXPECT_THAT(complaint_of(sweep), HasSubstr(name));
    EXPECT_EQ(host::read_file(folder / name), "mine");
    output_of(sweep + host::Words{"--force"});
  }
  folder.write("belady.html", "mine");
  EXPECT_THAT(complaint_of({"study", "belady", "--out", folder.path()}), HasSubstr("--force"));
}

TEST_F(Output, DevicesAndOpenStreamsAreWrittenInPlace) {
  for (const host::Words& words : writers(trace)) output_of(words + host::Words{"/dev/null"});
  const std::string log = folder.write("log", "earlier\n");
  host::run({"sh", "-c", R"("$0" info "$1" --json /dev/stderr 2>>"$2")", program, trace, log});
  EXPECT_THAT(host::read_file(log), testing::StartsWith("earlier\n{"));
}

TEST_F(Output, ABootKeepsTheRecordingThatItReplaces) {
  output_of(boot_pager("--record") + host::Words{trace});
  EXPECT_EQ(host::read_file(trace + ".old"), contents);
  folder.write("t.mmt.old", "mine");
  EXPECT_THAT(complaint_of(boot_pager("--record") + host::Words{trace}), HasSubstr("t.mmt.old"));
}

TEST_F(Record, KeepsTheRecordingThatItReplacesThoughTheProgramFails) {
  output_of({"record", "--out", trace, "--", "true"});
  EXPECT_FALSE(host::fs::exists(trace + ".old"));
  const std::string earlier = host::read_file(trace);
  complaint_of({"record", "--out", trace, "--", "false"}, 1);
  EXPECT_EQ(host::read_file(trace + ".old"), earlier);
}

TEST_F(Output, AnotherToolsTraceIsNotReplacedEvenByOneOfItsFormat) {
  for (const char* format : {"lackey", "dinero", "din", "access", "csv", "champsim"}) {
    const host::Words options{"--to", format, "--out", folder / format};
    output_of(host::Words{"convert", trace} + options);
    EXPECT_THAT(complaint_of(host::Words{"convert", trace} + options), HasSubstr("--force")) << format;
    EXPECT_THAT(complaint_of(host::Words{"generate", "loop"} + options), HasSubstr("--force")) << format;
  }
}

TEST_F(Output, AProgramsFilesAreInputsToo) {
  EXPECT_THAT(complaint_of({"run", "--json", trace, "--", "wc", trace}), HasSubstr("also an input"));
  EXPECT_THAT(complaint_of({"curve", "--out", trace, "--", "wc", trace}), HasSubstr("also an input"));
}

TEST_F(Output, TwoOutputsCannotShareAPlace) {
  for (const std::string& path : {folder / "both", std::string("-")})
    EXPECT_THAT(complaint_of({"run", trace, "--json", path, "--timeline", path}), HasSubstr("two outputs"));
  EXPECT_EQ(Json::parse(output_of({"run", trace, "--limit", "9", "--timeline", "-"}))["schema"], "mmusim.timeline/1");
}

TEST_F(Output, AnEarlierResultOutlivesAFailedWrite) {
  const std::string earlier = folder.write("earlier", "kept");
  for (const host::Words& words : writers(trace)) {
    const host::Finished finished = host::run(host::Words{"sh", "-c", R"(ulimit -f 1; exec "$@")", "-", program} +
                                              words + host::Words{earlier, "--force"});
    EXPECT_EQ(finished.status, 3) << words[0];
    EXPECT_EQ(host::read_file(earlier), "kept");
  }
}

TEST_F(Output, AnEarlierOutputOutlivesATraceThatTurnsOutToBeDamaged) {
  std::string lines;
  for (int line = 0; line < 100'000; ++line) lines += "0x1000 R\n";
  const std::string damaged = folder.write("damaged", lines + "0xzz R\n");
  const std::string earlier = folder.write("earlier", "kept");
  for (const char* option : {"--json", "--timeline", "--profile", "--out"}) {
    EXPECT_THAT(complaint_of({"run", damaged, "--force", option, earlier}), HasSubstr("damaged:100001"));
    EXPECT_EQ(host::read_file(earlier), "kept") << option;
  }
}

TEST_F(Output, AClosedPipeIsAClearError) {
  host::Pipe pipe;
  pipe.reading.close();
  host::Launch launch{{program, "run", trace}, {}, {}};
  launch.output = pipe.writing.get();
  const host::Finished finished = host::run(launch);
  EXPECT_EQ(finished.status, 3);
  EXPECT_THAT(finished.errors, HasSubstr("standard output"));
}

}  // namespace
}  // namespace mmusim::test
