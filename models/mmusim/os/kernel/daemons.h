// The kernel's work that runs by the clock. It is all on the first core's timer.
#pragma once

#include <mmusim/os/faults/collapse_daemon.h>
#include <mmusim/os/kernel/subsystems.h>
#include <mmusim/os/reclaim/page_daemon.h>
#include <mmusim/os/reclaim/ticker.h>
#include <mmusim/os/scheduling/load_control.h>

namespace mmusim::detail {

struct Daemons {
  Daemons(Subsystems& os, Stats& stats)
      : pages(os.config.daemon, os.processor, os.memory, os.page_out, stats),
        ticker(os.config, os.processor, os.memory, os.page_out, stats),
        load(os.config, os.processor, os.memory, os.scheduler, os.spaces, os.faults.read_ahead(), stats),
        collapser(os.config, os.processor, os.memory, os.scheduler, os.faults.huge_pages()) {}

  void on_timer() {
    ticker.on_timer();
    pages.on_timer();
    load.on_timer();
    collapser.on_timer();
  }
  Cycles deadline() const {
    return std::min({pages.deadline(), ticker.deadline(), load.deadline(), collapser.deadline()});
  }

  PageDaemon pages;
  Ticker ticker;
  LoadControl load;
  CollapseDaemon collapser;
};

}  // namespace mmusim::detail
