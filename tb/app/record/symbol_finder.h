// Names a recording's code as it first runs, and the owners of its data as they get it.
#pragma once

#include <record/mapping_origins.h>
#include <recorder/protocol.h>
#include <symbols/object_symbols.h>

#include <set>

namespace mmusim::record {

/// What the recorder says of memory that was given out.
struct Given {
  OwnedRange range;  ///< With no owner yet.
  RecorderGiver giver;
  std::array<u64, recorder_most_callers> callers;  ///< Ends with zeros, if there are fewer.
};

class SymbolFinder {
 public:
  /// What is known for one process, as long as it maps no file.
  struct Process {
    std::array<u64, 64> pages_run{};  ///< A cache of page numbers, each one too high.
    std::set<std::string> objects_run;
    std::map<std::pair<RecorderGiver, std::array<u64, recorder_most_callers>>, u32> owners;
    std::vector<Given> given;  ///< Not yet in a batch.

    void follow(const TraceEvent& event);
  };

  /// `name` is the one that its map events have.
  void note_file(const std::string& name, std::string_view path, const RecorderObject& identity);
  /// Gives the batch its owned ranges, from the process's `given` and from the variables of what it starts to run.
  void annotate(Process& process, const MappingOrigins& origins, Batch& batch);
  /// What has been named since the last call. Null if nothing has, except at the first.
  std::shared_ptr<const NewSymbols> take_news() { return std::move(news_); }

 private:
  struct File {
    std::string path;
    RecorderObject identity;
    bool was_opened = false;
    std::optional<symbols::ObjectSymbols> symbols{};
    std::set<u64> pages_named{};
    std::optional<std::vector<OwnedRange>> variables{};  ///< At the addresses that they were linked for.
  };

  /// Null unless `map` shows a file that can still be read.
  File* file_of(const TraceEvent& map);
  void name_page(Process& process, const TraceEvent& map, u32 reference, Batch& batch);
  const std::vector<OwnedRange>& variables_of(File& file);
  u32 owner_of(Process& process, const MappingOrigins& origins, const Given& given);
  DataOwner find_caller(const MappingOrigins& origins, const Given& given);
  u32 number(DataOwner owner);
  NewSymbols& news();

  std::map<std::string, File> files_;
  std::map<std::tuple<OwnerKind, std::string, std::string, std::string, std::string, u64>, u32> numbers_;
  std::shared_ptr<NewSymbols> news_ = std::make_shared<NewSymbols>();
};

}  // namespace mmusim::record
