// The tracker and all that it needs, for one type of Word.
// clang-format off
#include "types.hpp"
#include "complex.hpp"
#include "routines.hpp"
#include "dense_lu.hpp"
#include "lu.hpp"
#include "predictor.hpp"
#include "tracker.hpp"
// clang-format on
