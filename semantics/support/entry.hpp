// What every executable does around its work: it sets the process up, and turns a failure into a message.
#pragma once

#include <functional>

namespace ceu {

// Gives the status of `body`; `refusal_status` after a UserError or a refusal by the system; and 70 after a
// bug.
int run_as_main(int refusal_status, const std::function<int()>& body);

}  // namespace ceu
