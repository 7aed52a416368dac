// field-scanner FILE... -- FLAG...
// Prints, for each C function in the files, the members of agents and messages that it touches and the
// functions that it calls. It is a program of its own so that only FLAME models pay for loading libclang.
//
// Members are told by the type that they are reached through, so a copied pointer hides nothing. Where a
// pointer loses its type, the whole structure counts, as "*".
#include <clang-c/Index.h>

#include <algorithm>
#include <iostream>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <string>
#include <vector>

namespace {

struct Facts {
  /// As "m_location.x". With a "+", the members after it count too.
  std::set<std::string> reads;
  std::set<std::string> writes;
  std::set<std::string> calls;
  /// The structures that each function is given.
  std::map<std::string, std::set<std::string>> passes;
};

/// Stands for whatever is called through a pointer, and for code outside any function.
const std::string anywhere = "*";

std::string text_of(CXString string) {
  std::string text = clang_getCString(string);
  clang_disposeString(string);
  return text;
}

std::string name_of(CXCursor cursor) { return text_of(clang_getCursorSpelling(cursor)); }
CXType type_of(CXCursor cursor) { return clang_getCanonicalType(clang_getCursorType(cursor)); }
bool is_array(CXCursor cursor) { return clang_getArrayElementType(type_of(cursor)).kind != CXType_Invalid; }
bool is_pointer(CXCursor cursor) { return type_of(cursor).kind == CXType_Pointer; }

/// The structure that it is, holds or points to, if that is an agent or a message. Otherwise empty.
std::string structure_of(CXCursor cursor) {
  CXType type = type_of(cursor);
  while (type.kind == CXType_Pointer || clang_getArrayElementType(type).kind != CXType_Invalid)
    type = type.kind == CXType_Pointer ? clang_getPointeeType(type) : clang_getArrayElementType(type);
  const std::string name = type.kind == CXType_Record ? name_of(clang_getTypeDeclaration(type)) : "";
  return name.starts_with("m_") || name.starts_with("xmachine_memory_") ? name : "";
}

class Scanner {
 public:
  void scan(CXCursor parent) {
    clang_visitChildren(
        parent,
        [](CXCursor cursor, CXCursor /*parent*/, CXClientData self) {
          static_cast<Scanner*>(self)->visit(cursor);
          return CXChildVisit_Continue;
        },
        this);
  }

  std::map<std::string, Facts> functions;

 private:
  void visit(CXCursor cursor) {
    if (path_.empty()) {
      if (clang_Location_isInSystemHeader(clang_getCursorLocation(cursor)) != 0) return;
      const bool is_function = cursor.kind == CXCursor_FunctionDecl && clang_isCursorDefinition(cursor) != 0;
      facts_ = &functions[is_function ? name_of(cursor) : anywhere];
    }
    if (cursor.kind == CXCursor_UnaryExpr) return;  // sizeof looks at nothing.
    if (cursor.kind == CXCursor_MemberRefExpr) note_member(cursor);
    if (cursor.kind == CXCursor_CallExpr) note_call(cursor);
    if (cursor.kind == CXCursor_DeclRefExpr) note_function(cursor);
    if (!path_.empty()) note_lost_type(cursor);
    path_.push_back(cursor);
    scan(cursor);
    path_.pop_back();
  }

  void note_whole(const std::string& structure) {
    facts_->reads.insert(structure + ".*");
    facts_->writes.insert(structure + ".*");
  }

  void note_lost_type(CXCursor cursor) {
    const CXCursor parent = path_.back();
    const bool is_cast = clang_isExpression(cursor.kind) != 0 &&
                         (parent.kind == CXCursor_CStyleCastExpr || parent.kind == CXCursor_UnexposedExpr);
    const bool is_shared = cursor.kind == CXCursor_FieldDecl && parent.kind == CXCursor_UnionDecl;
    // Assigning to *agent writes all of it.
    const bool is_assigned = parent.kind == CXCursor_BinaryOperator &&
                             cursor.kind == CXCursor_UnaryOperator && type_of(cursor).kind == CXType_Record;
    if (!is_cast && !is_shared && !is_assigned) return;
    const std::string structure = structure_of(cursor);
    if (structure.empty()) return;
    if (is_assigned) facts_->writes.insert(structure + ".*");
    if (is_shared) functions[anywhere].reads.insert(structure + ".*");
    if (is_cast && structure != structure_of(parent) && type_of(parent).kind != CXType_Bool &&
        type_of(parent).kind != CXType_Void)
      note_whole(structure);
  }

  void note_call(CXCursor call) {
    const CXCursor callee = clang_getCursorReferenced(call);
    const bool is_direct = callee.kind == CXCursor_FunctionDecl;
    if (!is_direct) facts_->calls.insert(anywhere);
    for (int i = 0; i < clang_Cursor_getNumArguments(call); ++i) {
      const std::string structure = structure_of(clang_Cursor_getArgument(call, i));
      if (structure.empty()) continue;
      is_direct&& i < clang_Cursor_getNumArguments(callee)
          ? void(facts_->passes[name_of(callee)].insert(structure))
          : note_whole(structure);
    }
  }

  void note_function(CXCursor reference) {
    if (clang_getCursorReferenced(reference).kind != CXCursor_FunctionDecl) return;
    const std::string name = name_of(reference);
    facts_->calls.insert(name);
    const bool is_called = path_.size() >= 2 && path_[path_.size() - 2].kind == CXCursor_CallExpr &&
                           name_of(path_[path_.size() - 2]) == name;
    if (!is_called) functions[anywhere].calls.insert(name);
  }

  /// Whether what stands at this depth goes into a new message or agent, which only copies it.
  [[nodiscard]] bool is_only_copied(std::size_t depth) const {
    while (depth > 0 && path_[depth].kind != CXCursor_CallExpr && is_pointer(path_[depth])) --depth;
    const std::string callee = path_[depth].kind == CXCursor_CallExpr ? name_of(path_[depth]) : "";
    return callee.starts_with("add_") && (callee.ends_with("_message") || callee.ends_with("_agent"));
  }

  /// Climbs from the member to the place where its value is loaded or stored. C loads through an implicit
  /// cast, which libclang calls unexposed, so an operator that gets the member without one stores into it.
  void note_member(CXCursor member) {
    const std::string structure =
        structure_of(clang_getCursorSemanticParent(clang_getCursorReferenced(member)));
    if (structure.empty()) return;
    const std::string field = structure + "." + name_of(member);
    CXCursor inner = member;
    std::size_t depth = path_.size() - 1;
    for (; depth > 1; inner = path_[depth--]) {
      const CXCursorKind kind = path_[depth].kind;
      const bool leads_on = kind == CXCursor_UnexposedExpr && (is_array(inner) || is_pointer(inner)) &&
                            path_[depth - 1].kind == CXCursor_ArraySubscriptExpr;
      if (leads_on && is_pointer(inner)) facts_->reads.insert(field);
      if (!leads_on && kind != CXCursor_ParenExpr && kind != CXCursor_MemberRefExpr &&
          kind != CXCursor_ArraySubscriptExpr)
        break;
    }
    const CXCursor user = path_[depth];
    const bool is_loaded = user.kind == CXCursor_UnexposedExpr && !is_pointer(user);
    if (user.kind != CXCursor_BinaryOperator) facts_->reads.insert(field);
    if (is_loaded || (is_pointer(user) && is_only_copied(depth))) return;
    facts_->writes.insert(field);
    // With &m->x, code may copy x, y and z at once.
    if (user.kind == CXCursor_UnaryOperator && is_pointer(user) && structure.starts_with("m_"))
      facts_->reads.insert(field + "+");
  }

  std::vector<CXCursor> path_;
  Facts* facts_ = nullptr;
};

/// The first error, or nothing.
std::string scan_file(CXIndex index, const char* file, const std::vector<const char*>& flags,
                      Scanner& scanner) {
  CXTranslationUnit unit =
      clang_parseTranslationUnit(index, file, flags.data(), static_cast<int>(flags.size()), nullptr, 0, 0);
  if (unit == nullptr) return std::string("cannot parse ") + file;
  std::string error;
  for (unsigned i = 0; i < clang_getNumDiagnostics(unit) && error.empty(); ++i) {
    CXDiagnostic diagnostic = clang_getDiagnostic(unit, i);
    if (clang_getDiagnosticSeverity(diagnostic) >= CXDiagnostic_Error)
      error = text_of(clang_formatDiagnostic(diagnostic, CXDiagnostic_DisplaySourceLocation));
    clang_disposeDiagnostic(diagnostic);
  }
  scanner.scan(clang_getTranslationUnitCursor(unit));
  clang_disposeTranslationUnit(unit);
  return error;
}

}  // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): the caller takes a crash as "not sure".
int main(int argc, char** argv) {
  char** const files_end = std::find(argv + 1, argv + argc, std::string("--"));
  std::vector<const char*> flags(std::min(files_end + 1, argv + argc), argv + argc);
  flags.push_back("-Wno-everything");
  CXIndex index = clang_createIndex(0, 0);
  Scanner scanner;
  std::string error;
  for (char** file = argv + 1; file != files_end && error.empty(); ++file)
    error = scan_file(index, *file, flags, scanner);
  nlohmann::json answer{{"error", error}, {"functions", nlohmann::json::object()}};
  for (const auto& [name, facts] : scanner.functions)
    answer["functions"][name] = {
        {"reads", facts.reads}, {"writes", facts.writes}, {"calls", facts.calls}, {"passes", facts.passes}};
  std::cout << answer.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) << '\n';
}
