#pragma once

// Lets many ranks run Zoltan in one process, by swapping its global state between them.

#include <vector>

namespace ballast {

/// One rank's copy of Zoltan's global variables, for ranks that share a process. Zoltan keeps its random
/// state in them, and the hypergraph by which a reduction breaks ties; most have no name to reach them by.
class ZoltanGlobals {
 public:
  /// Starts as the library was when the first of these was made.
  ZoltanGlobals();
  ZoltanGlobals(const ZoltanGlobals&) = delete;
  ZoltanGlobals& operator=(const ZoltanGlobals&) = delete;
  ~ZoltanGlobals();

  /// Puts this copy in place, and saves the one that was there.
  void activate();

 private:
  std::vector<char> saved_;
};

}  // namespace ballast
