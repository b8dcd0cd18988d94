// The threads on which jobs run. They are the library's own, so that long jobs never occupy the pool
// that the host uses for file and network work.
#pragma once

#include <functional>

namespace rheokin {

// Starts `task` on a runner, or queues it while all are taken. The task must not throw.
// There are several runners to a core: the thread budget slices time among them, so a short job
// does not wait for long ones to end.
void runInBackground(std::function<void()> task);

}  // namespace rheokin
