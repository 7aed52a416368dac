#include "replay/partition/inner_mpi/datatypes.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <stdexcept>
#include <type_traits>

namespace ballast::inner {
namespace {

template <class Value>
struct Located {
  Value value;
  int place;
};

template <class Value>
Value combined(MPI_Op op, Value a, Value b) {
  if (op == MPI_SUM) return a + b;
  if (op == MPI_MIN) return std::min(a, b);
  if (op == MPI_MAX) return std::max(a, b);
  if constexpr (std::is_integral_v<Value>)
    return op == MPI_BOR ? a | b : static_cast<Value>(a != 0 || b != 0);
  throw std::logic_error("Zoltan asks for a logical operation on real numbers");
}

template <class Value>
Located<Value> combined(MPI_Op op, Located<Value> a, Located<Value> b) {
  if (a.value == b.value) return a.place < b.place ? a : b;
  return (a.value < b.value) == (op == MPI_MINLOC) ? a : b;
}

struct Datatype {
  std::size_t bytes = 0;
  void (*combine)(MPI_Op, int, const void*, void*) = nullptr;
};

template <class Value>
Datatype builtin() {
  return {sizeof(Value), [](MPI_Op op, int count, const void* first, void* result) {
            auto* results = static_cast<Value*>(result);
            for (int i = 0; i < count; ++i)
              results[i] = combined(op, static_cast<const Value*>(first)[i], results[i]);
          }};
}

std::map<MPI_Datatype, Datatype>& datatypes() {
  static std::map<MPI_Datatype, Datatype> known{{MPI_BYTE, builtin<unsigned char>()},
                                                {MPI_CHAR, builtin<char>()},
                                                {MPI_SHORT, builtin<short>()},
                                                {MPI_INT, builtin<int>()},
                                                {MPI_UNSIGNED, builtin<unsigned>()},
                                                {MPI_LONG, builtin<long>()},
                                                {MPI_LONG_LONG_INT, builtin<long long>()},
                                                {MPI_FLOAT, builtin<float>()},
                                                {MPI_DOUBLE, builtin<double>()},
                                                {MPI_2INT, builtin<Located<int>>()},
                                                {MPI_FLOAT_INT, builtin<Located<float>>()}};
  return known;
}

int new_type(std::size_t bytes, MPI_Datatype* type) {
  *type = reinterpret_cast<MPI_Datatype>(new char);  // Only its address matters.
  datatypes()[*type] = {bytes};
  return MPI_SUCCESS;
}

}  // namespace

std::size_t bytes_of(int count, MPI_Datatype type) { return count * datatypes().at(type).bytes; }

void combine(MPI_Op op, MPI_Datatype type, int count, void* first, void* result) {
  const std::array builtin_ops{MPI_SUM, MPI_MIN, MPI_MAX, MPI_LOR, MPI_BOR, MPI_MINLOC, MPI_MAXLOC};
  if (std::ranges::find(builtin_ops, op) != builtin_ops.end())
    return datatypes().at(type).combine(op, count, first, result);
  reinterpret_cast<MPI_User_function*>(op)(first, result, &count, &type);
}

}  // namespace ballast::inner

using namespace ballast::inner;

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
int MPI_Op_create(MPI_User_function* function, int, MPI_Op* op) {
  return give(op, reinterpret_cast<MPI_Op>(function));
}
int MPI_Op_free(MPI_Op*) { return MPI_SUCCESS; }
int MPI_Get_address(const void* place, MPI_Aint* address) {
  return give(address, reinterpret_cast<MPI_Aint>(place));
}
int MPI_Type_size(MPI_Datatype type, int* size) { return give(size, static_cast<int>(bytes_of(1, type))); }
int MPI_Type_commit(MPI_Datatype*) { return MPI_SUCCESS; }
int MPI_Type_contiguous(int count, MPI_Datatype item, MPI_Datatype* type) {
  return new_type(bytes_of(count, item), type);
}

int MPI_Type_create_struct(int count, const int* lengths, const MPI_Aint* offsets, const MPI_Datatype* fields,
                           MPI_Datatype* type) {
  return new_type(offsets[count - 1] + bytes_of(lengths[count - 1], fields[count - 1]), type);
}

int MPI_Type_free(MPI_Datatype* type) {
  datatypes().erase(*type);
  delete reinterpret_cast<char*>(*type);
  return MPI_SUCCESS;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
