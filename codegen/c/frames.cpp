#include "codegen/c/frames.hpp"

#include <array>

#include "semantics/source/limit.hpp"
#include "semantics/support/error.hpp"

namespace ceu::codegen {
namespace {

void append(std::vector<CMember>& members, std::vector<CMember> more) {
  members.insert(members.end(), std::make_move_iterator(more.begin()), std::make_move_iterator(more.end()));
}

}  // namespace

Frames::Frames(const Plan& plan, const Names& names, CTypes& types)
    : plan_(plan), program_(plan.program), names_(names), types_(types) {
  for (const StmtId id : plan.structure.statements()) {
    if (const auto* open = as<stmt::OpenPool>(program_, id)) pools_[open->pool].opener = id;
  }
  for (const CodeId code : plan.structure.codes()) {
    if (plan.homes.has_frame(code)) type(code);
  }
}

std::string Frames::name(StmtId id, Role role) {
  constexpr std::array roles = {"timer", "subject", "owner", "join", "callee", "cursor", "scope", "thread"};
  return fmt::format("_{}{}", roles.at(static_cast<std::size_t>(role)), id.index);
}

const CType& Frames::type(CodeId id) {
  if (const auto found = frames_.find(id); found != frames_.end()) return found->second;
  const core::Code& code = program_[id];
  unfinished_.insert(id);

  Members members;
  const bool reactive = plan_.structure.is_reactive(id);
  if (reactive && plan_.inherits_scope(id))
    members.push_back({"_scope", types_.pointer_to(types_.scope().name)});
  if (id != Program::root) {
    if (code.parent != Program::root)
      members.push_back({"_outer", types_.pointer_to(types_.frame_name(code.parent))});
    add_variables(members, interface_of(code));
  }
  append(members, members_of(code.body));
  pack(members);
  if (reactive) {
    // First, and never empty: a frame's address is its identity, which nothing inside it may share.
    const auto slots = static_cast<std::uint64_t>(plan_.trails.slot_count(id));
    members.insert(members.begin(),
                   array_member("_trail", types_.state(), {core::Extent::Kind::fixed, slots}));
  }
  note_paths(members, "");

  unfinished_.erase(id);
  return frames_[id] = types_.define(types_.frame_name(id), std::move(members));
}

const CType& Frames::node(CodeId code) {
  if (const auto found = nodes_.find(code); found != nodes_.end()) return found->second;
  const CType frame = type(code);
  return nodes_[code] =
             types_.define("tceu_node_" + names_.of(code), {{"link", types_.link()}, {"frame", frame}});
}

CType Frames::storage(VarId variable) {
  const TypeId id = program_[variable].type;
  if (const auto* pool = as<type::Pool>(program_, id)) return pool_storage(variable, *pool);
  if (const std::uint64_t bound = plan_.references.proved_bound(variable)) {
    return types_.inline_vector(as<type::Vector>(program_, id)->element, {core::Extent::Kind::fixed, bound});
  }
  return types_[id];
}

CType Frames::pool_storage(VarId variable, const type::Pool& pool) {
  core::Extent extent = pool.extent;
  if (const std::uint64_t bound = plan_.references.proved_bound(variable))
    extent = {core::Extent::Kind::fixed, bound};
  PoolStorage& storage = pools_[variable];

  const bool embeds = is_static(extent) && !unfinished_.contains(pool.code);
  if (embeds && extent.size == 1 && program_[variable].temporary && !plan_.references.is_pinned(variable)) {
    storage.kind = PoolStorage::Kind::single;
    return type(pool.code);
  }
  pooled_.insert(pool.code);
  if (!embeds) return types_.pool_header();
  storage.kind = PoolStorage::Kind::array;
  const CMember nodes = types_.array("at", node(pool.code), extent);
  return types_.define(fmt::format("tceu_pool_{}", variable.index), {{"head", types_.pool_header()}, nodes});
}

void Frames::add_variables(Members& members, const std::vector<VarId>& variables) {
  for (const VarId variable : variables) {
    if (plan_.homes[variable].kind != Home::Kind::frame) continue;
    if (has_unknown_type(program_, variable)) throw InternalError("a native temporary outlasts an await");
    members.push_back({names_.of(variable), storage(variable)});
  }
}

// All that the statement keeps while it is active, with what is inside it.
Frames::Members Frames::members_of(StmtId id) {
  constexpr int max_depth = 100'000;
  if (++depth_ > max_depth) {
    refuse(*program_.source, program_[id].span,
           fmt::format("codes hold each other past the limit of {} nested statements", max_depth));
  }
  Members members = plan_.structure.is_reactive(id) ? own_members(id) : Members{};
  std::vector<Members> alternatives;
  if (const auto* block = as<stmt::Block>(program_, id)) add_variables(members, block->locals);
  core::for_each_body(program_[id], [&](StmtId body) {
    const bool coexists = as<stmt::Par>(program_, id) || as<stmt::Fork>(program_, body) ||
                          as<stmt::Finalize>(program_, body) || as<stmt::Interrupt>(program_, body);
    if (coexists) {
      append(members, members_of(body));
    } else {
      alternatives.push_back(members_of(body));
    }
  });
  append(members, overlay(id, std::move(alternatives)));
  --depth_;
  return members;
}

Frames::Members Frames::own_members(StmtId id) {
  Members members;
  const auto add = [&](Role role, const CType& type) { members.push_back({name(id, role), type}); };

  if (trigger_as<trigger::Timer>(program_, id)) add(Role::timer, types_.time());
  if (plan_.trails.has_owner(id)) add(Role::owner, types_.pointer_to("void"));
  switch (plan_.references.subject(id)) {
    case References::Subject::none: break;
    case References::Subject::pointer: add(Role::subject, types_.pointer_to("void")); break;
    case References::Subject::tracked: add(Role::subject, types_.ref()); break;
  }
  if (const auto* par = as<stmt::Par>(program_, id); par && plan_.structure[id].can_end) {
    add(Role::join, types_.counter(par->branches.size()));
  }
  if (const auto* call = as<stmt::Call>(program_, id); call && plan_.structure.has(id, holds_frame)) {
    const CodeId callee = call->invocation.code;
    if (unfinished_.contains(callee)) heap_calls_.insert(id);
    add(Role::callee, is_on_heap(id) ? types_.pointer_to(types_.frame_name(callee)) : type(callee));
  }
  if (as<stmt::Thread>(program_, id)) add(Role::thread, types_.pointer_to("ceu_thread"));
  if (plan_.structure.suspends(id)) {
    if (as<stmt::ForEach>(program_, id)) add(Role::cursor, types_.ref());
    if (plan_.opens_scope(id)) add(Role::scope, types_.scope());
  }
  return members;
}

Frames::Members Frames::overlay(StmtId id, std::vector<Members> alternatives) {
  std::erase_if(alternatives, [](const Members& members) { return members.empty(); });
  if (alternatives.size() < 2) return alternatives.empty() ? Members{} : std::move(alternatives.front());
  Members parts;
  for (Members& members : alternatives) {
    pack(members);
    parts.push_back(members.size() == 1
                        ? std::move(members.front())
                        : struct_member(fmt::format("_s{}", parts.size()), std::move(members)));
  }
  return {union_member(fmt::format("_u{}", id.index), std::move(parts))};
}

void Frames::note_paths(const Members& members, const std::string& prefix) {
  for (const CMember& member : members) {
    if (member.parts.empty()) paths_[member.name] = prefix + member.name;
    note_paths(member.parts, prefix + member.name + ".");
  }
}

}  // namespace ceu::codegen
