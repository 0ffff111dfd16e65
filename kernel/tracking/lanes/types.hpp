// The files of this folder are included once for each backend, inside its namespace.
// No lane's result depends on another lane, so answers do not depend on the thread count.

using Lanes = double __attribute__((vector_size(8 * width)));
using Mask = decltype(Lanes{} < Lanes{});
