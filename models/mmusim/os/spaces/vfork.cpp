#include <mmusim/os/spaces/vfork.h>

namespace mmusim::detail {
namespace {

void run_in(Process& borrower, Process* lender) {
  borrower.lender = lender;
  if (lender != nullptr) lender->borrowers.push_back(&borrower);
  if (borrower.account->space != nullptr) borrower.account->space = &borrower.memory();
}

}  // namespace

void Vforks::lend(Process& parent, Process& child) {
  run_in(child, &parent.owner());
  parents_[child.id] = parent.id;
  scheduler_.block(parent, ProcessState::awaits_child);
}

void Vforks::separate(Process& process) {
  if (const auto parent = parents_.extract(process.id)) scheduler_.wake(parent.mapped(), ProcessState::awaits_child);
  if (process.lender != nullptr) {
    std::vector<Process*>& all = process.lender->borrowers;
    all.erase(std::find(all.begin(), all.end(), &process));
    run_in(process, nullptr);
  }
  // A parent may be killed first. Its children then share a copy.
  const std::vector<Process*> left = std::exchange(process.borrowers, {});
  if (!left.empty()) spaces_.fork(process.space, left[0]->space);
  for (Process* borrower : left) run_in(*borrower, borrower == left[0] ? nullptr : left[0]);
}

}  // namespace mmusim::detail
